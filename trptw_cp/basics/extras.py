"""Libraries that only some users install."""

from importlib import import_module
from typing import Any

from trptw_cp.basics.errors import InputError


def import_extra(module: str, extra: str, purpose: str) -> Any:
    """Import a module that comes with one of trptw's extras, or say which extra `purpose` needs."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'{purpose} needs the extra "{extra}" ({error}). In trptw\'s folder, run: pip install ".[{extra}]"'
        ) from error
