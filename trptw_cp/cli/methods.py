"""`trptw methods`."""

from dataclasses import Field, fields
from typing import Any, Literal, get_args, get_origin

import click

from trptw_cp.cli.console import show


@click.command("methods")
@click.argument("names", metavar="[NAME]...", nargs=-1)
def command(names: tuple[str, ...]) -> None:
    """List the methods, or the named ones, with their options."""
    from trptw_cp.registry import METHOD_NAMES, method_module

    text = click.HelpFormatter(max_width=110)
    for name in names or METHOD_NAMES:
        module = method_module(name)
        with text.section(name):
            text.write_text(" ".join(module.__doc__.split("\n\n")[0].split()))
            if options := fields(module.Options):
                with text.indentation():
                    text.write_dl([_described(option) for option in options])
    text.write_paragraph()
    text.write_text("Choose one with --method NAME or --method NAME:key=value,key=value.")
    show(text.getvalue())


def _described(option: Field[Any]) -> tuple[str, str]:
    from trptw_cp.registry import written_value

    if get_origin(option.type) is Literal:
        values = "|".join(map(str, get_args(option.type)))
    else:
        values = "true|false" if option.type is bool else "N" if option.type is int else "X"
    return f"{option.name}={values}", f"{option.metadata['meaning']}  [default: {written_value(option.default)}]"
