"""An urgent job, which starts as soon as anyone can be there. It binds no route: `hurry` gives it a deadline."""

from typing import Any

from trptw_cp.basics import fields
from trptw_cp.rules.rule import Field, Kind, Rule


def _clean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise fields.FieldError(f"{fields.shown(value)} is neither true nor false.")
    return value


_MEANING = "It starts as soon as possible, inside its windows if it has any."

RULE = Rule("asap", fields=[Field("job", "asap", Kind(_clean, {"type": "boolean"}), _MEANING)], compiled_away=True)
