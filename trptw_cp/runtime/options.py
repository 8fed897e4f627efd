"""How a method declares its options, and refuses rules."""

from dataclasses import field
from typing import Any

from trptw_cp.model.errors import InputError
from trptw_cp.problem.problem import Problem


def option(default: Any, meaning: str, least: float = 0, most: float = 1_000_000) -> Any:
    """A field of a method's `Options`. Its annotation is bool, int, float or a Literal of the choices."""
    return field(default=default, metadata={"meaning": meaning, "least": least, "most": most})


def refuse_rules(problem: Problem, method: str, *rules: str) -> None:
    """Refuse a day that uses any of these rules, which are named as in `Problem.rules`."""
    if used := [f'"{rule}"' for rule in problem.rules if rule in rules]:
        raise InputError(f'method "{method}" cannot honour the rule {" or ".join(used)} of this day. Use "auto".')
