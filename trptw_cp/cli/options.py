"""How commands share options: a group of them arrives as one object."""

import functools
import re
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


def typed_time(text: str) -> float | str:
    """A clock time in any spelling that a spreadsheet may have, perhaps after a date, or else a number."""
    from trptw_cp.basics.spellings import clock_time
    from trptw_cp.formats.sheets.numbers import tidy

    if dated := re.fullmatch(r"(\d{4}-\d\d-\d\d)[ T]+(.+)", text.strip()):
        time = typed_time(dated[2])
        return f"{dated[1]} {time}" if isinstance(time, str) else text
    if (minutes := clock_time(re.sub(r"^(0\d)(\d\d)$", r"\1:\2", tidy(text)))) is not None:
        hours, seconds = divmod(round(60 * minutes), 3600)
        return f"{hours}:{seconds // 60:02d}:{seconds % 60:02d}"
    try:
        return float(text)
    except ValueError:
        return text
