"""How commands share options: a group of them arrives as one object."""

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import click

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")


def option_group(keyword: str, kind: Any, *options: Decorator) -> Decorator:
    """A decorator that adds these options, and passes `keyword=kind(...)` with a field of that dataclass for each."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_group(**given: Any) -> Any:
            values = {field.name: given.pop(field.name) for field in fields(kind) if field.name in given}
            return command(**given, **{keyword: kind(**values)})

        decorated: Command = with_group
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


by_reports_option = click.option(
    "--by-reports/--by-plan",
    default=None,
    help="Whether only a job with an actual time has begun, or any that PLAN has by then.  [default: as PLAN was made]",
)
