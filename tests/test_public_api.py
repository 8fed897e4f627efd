"""Users' scripts are written against these names and arguments. A line may be added to the list, but none changed."""

import inspect
import subprocess
from functools import cached_property

import pytest

import trptw_cp as trptw
from tests.cli.running import ROOT, start

PINNED = ROOT / "tests" / "public_api.txt"


def arguments(function):
    signature = inspect.signature(function)
    bare = [part.replace(annotation=part.empty) for name, part in signature.parameters.items() if name != "self"]
    return str(inspect.Signature(bare))


def described(name):
    thing = getattr(trptw, name)
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        yield f"{name} is a {thing.__base__.__name__}"
        return
    yield name + arguments(thing)
    members = {key: own for kind in getattr(thing, "__mro__", ()) for key, own in vars(kind).items()}
    for key in sorted(key for key in members if not key.startswith("_")):
        if inspect.isfunction(getattr(thing, key)):
            yield f"{name}.{key}{arguments(members[key])}"
        elif isinstance(members[key], property | cached_property):
            yield f"{name}.{key}"


def test_the_names_and_their_arguments_are_as_pinned():
    assert [line for name in trptw.__all__ for line in described(name)] == PINNED.read_text().splitlines()


@pytest.mark.parametrize("name", trptw.__all__)
def test_each_name_is_documented_and_known_to_type_checkers(name):
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert f"import {name} as {name}\n" in inspect.getsource(trptw)


def test_the_library_prints_nothing_and_leaves_logging_and_signals_alone():
    script = (
        "import logging, signal, trptw_cp as trptw\n"
        "before = signal.getsignal(signal.SIGINT)\n"
        "for method in ('auto', 'routing', 'cpsat'):\n"
        "    trptw.solve(trptw.generate(5), method, time_limit=0.2)\n"
        "assert signal.getsignal(signal.SIGINT) is before and not logging.root.handlers\n"
    )
    process = start("-c", script, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert (process.communicate()[0], process.returncode) == ("", 0)
