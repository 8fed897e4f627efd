"""The rules of a day. Every other module here that has a `RULE` is one, and needs no other mention."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from trptw_cp.rules.rule import Column, Field, Owner, Rule
from trptw_cp.rules.subjects import Day


@cache
def every_rule() -> tuple[Rule, ...]:
    modules = (import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__))
    return tuple(module.RULE for module in modules if hasattr(module, "RULE"))


@cache
def fields_of(owner: Owner) -> tuple[Field, ...]:
    return tuple(field for rule in every_rule() for field in rule.fields if field.owner == owner)


def columns_of(owner: Owner) -> list[Column]:
    """The spreadsheet columns that each fill one field, or one part of a field, with no code of their own."""
    return [column for field in fields_of(owner) for column in field.columns()]


def tied_jobs(day: Day) -> set[str]:
    """The ids of the jobs through which one route depends on another."""
    return {name for rule in every_rule() if rule.scope != "route" for name in rule.ties(day)}
