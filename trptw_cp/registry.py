"""Find a method by its name, and read its options."""

from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, fields
from importlib import import_module
from typing import Any, Literal, get_args, get_origin

from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.runtime.run import Run

# Each of these modules has a frozen dataclass `Options`, `run(run, options)`, and the `RULES` that it supports.
_HOMES = {
    "auto": "auto.method",
    "routing": "backends.routing.method",
    "cpsat": "backends.cpsat",
    "milp": "backends.milp",
    "greedy": "paper.greedy",
    "vnd": "paper.vnd",
    "cg": "paper.cg",
}
METHOD_NAMES = tuple(_HOMES)

_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Method:
    """A method with its options settled. `spec` names it and the options that were given."""

    spec: str
    run: Callable[[Run], None]


def method_module(name: str) -> Any:
    if name not in METHOD_NAMES:
        raise InputError(unknown("method", name, METHOD_NAMES))
    return import_module(f"trptw_cp.{_HOMES[name]}")


def find_method(spec: str, options: Mapping[str, Any] | None = None) -> Method:
    """The method for "NAME" or "NAME:key=value,key=value", with `options` laid over those in the text."""
    name, _, text = (part.strip() for part in str(spec).partition(":"))
    module = method_module(name)
    given: dict[str, Any] = {}
    for setting in filter(str.strip, text.split(",")):
        key, _, value = setting.partition("=")
        given[key.strip()] = value.strip()
    given |= options or {}
    known = {option.name: option for option in fields(module.Options)}
    faults, values = [], {}
    for key, value in given.items():
        try:
            if key not in known:
                raise ValueError(unknown("option", key, known) + ("" if known else " This method has none."))
            values[key] = _option_value(known[key], value)
        except ValueError as error:
            faults.append(Fault(str(error), f'method "{name}"', key if key in known else ""))
    raise_faults(faults)
    settled = module.Options(**values)
    written = ",".join(f"{key}={written_value(value)}" for key, value in values.items())

    def run_if_able(run: Run) -> None:
        module.RULES.require(run.problem, f'method "{name}"')
        module.run(run, settled)

    return Method(f"{name}:{written}" if written else name, run_if_able)


def written_value(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _option_value(option: Field[Any], value: Any) -> Any:
    text = written_value(value)
    if get_origin(option.type) is Literal:
        choices = {str(choice): choice for choice in get_args(option.type)}
        if text not in choices:
            raise ValueError(unknown("value", text, choices))
        return choices[text]
    if option.type is bool:
        if text.lower() not in _TRUTH:
            raise ValueError(unknown("value", text, ("true", "false")))
        return _TRUTH[text.lower()]
    least, most = option.metadata["least"], option.metadata["most"]
    try:
        number = int(text) if option.type is int else float(text)
    except ValueError:
        number = float("nan")
    if not least <= number <= most:
        raise ValueError(f'"{text}" is not a {"whole " if option.type is int else ""}number from {least} to {most}.')
    return number
