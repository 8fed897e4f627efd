"""The Jinja environment of the files in `templates/`."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from trptw_cp.basics.units import counted
from trptw_cp.report.text import cell_text


def template_environment() -> Environment:
    """Whatever a template prints has its control characters spelt out and, except in plain text, is escaped."""
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=select_autoescape(disabled_extensions=["txt"], default=True),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_shown,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(counted=counted)
    return environment


def _shown(value: Any) -> Any:
    return "" if value is None else cell_text(value) if type(value) is str else value
