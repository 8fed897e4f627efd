"""`python -m bench SUITE...`: run suites, and print their tables as Markdown."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

import click

import trptw_cp as trptw
from bench.lab import Lab
from bench.solvers import Solvers
from bench.suites import PAPER, SUITES
from bench.tables import table
from trptw_cp.basics.extras import import_extra
from trptw_cp.runtime.run import available_cores

_FOLDER = click.Path(file_okay=False, path_type=Path)
_COUNT = click.IntRange(1)


@click.command(context_settings={"show_default": True, "max_content_width": 110})
@click.argument("suites", metavar="SUITE...", nargs=-1, type=click.Choice([*SUITES, "paper", "all"]))
@click.option("--data", type=_FOLDER, default="data", help="Holds the folders of days, such as gotic/ and large/.")
@click.option("--results", type=_FOLDER, default="bench/results", help="Where each finished run is kept.")
@click.option("--list", "mode", flag_value="estimate", help="Run nothing; show the minutes that the suites still need.")
@click.option("--report", "mode", flag_value="report", help="Run nothing; print the tables from the kept runs.")
@click.option("--solvers", "chosen", default="", help="Run only these, of trptw,pyvrp,vroom,ortools,cpsat,milp,...")
@click.option("--seeds", type=_COUNT, default=3, help="At most this many seeds, where a suite has several.")
@click.option("--every", type=_COUNT, default=1, metavar="N", help="Take every N-th day of each suite.")
@click.option(
    "--day", "only", multiple=True, metavar="NAME", help="Take only this day, or those like 'care*'. Repeatable."
)
@click.option("--full", is_flag=True, help="Run the paper's suites on all their days, not on the sample.")
@click.option("--redo", is_flag=True, help="Make trptw's own runs again, and keep the peers'.")
@click.option("--time-scale", type=click.FloatRange(0, min_open=True), default=1, help="Multiply every time limit.")
@click.option("--cores", type=_COUNT, default=available_cores(), help="For each solver.")
def main(suites: tuple[str, ...], mode: Any, chosen: str, cores: int, **options: Any) -> None:
    """Run trptw and its peers with the same days, time and cores, check every plan, and print the tables.

    A run that is kept in the results folder is not made again. With no SUITE, the suites are listed.
    """
    mode = mode or ("run" if suites else "estimate")
    lab = Lab(solvers=Solvers(cores), mode=mode, chosen=chosen.replace(",", " ").split(), **options)
    groups = {"all": SUITES, "paper": PAPER}
    names = list(dict.fromkeys(name for word in suites or ["all"] for name in groups.get(word, [word])))
    try:
        click.echo(_estimates(lab, names) if mode == "estimate" else _machine(lab))
        for name in () if mode == "estimate" else names:
            if blocks := list(filter(None, SUITES[name](lab))):
                click.echo("\n\n".join([f"\n### {SUITES[name].__doc__}", *blocks]))
    except trptw.InputError as error:
        raise click.UsageError(str(error)) from None
    finally:
        lab.solvers.close()


def _estimates(lab: Lab, names: list[str] | tuple[str, ...]) -> str:
    rows = []
    everything: dict[str, float] = {}
    for name in names:
        lab.planned = {}
        list(SUITES[name](lab))
        everything |= lab.planned
        rows.append([name, len(lab.planned), f"{sum(lab.planned.values()) / 60:.1f}", SUITES[name].__doc__])
    rows.append(["Together", len(everything), f"{sum(everything.values()) / 60:.1f}", "Suites share identical runs"])
    return table(["Suite", "Runs left", "Minutes", "What"], rows)


def _machine(lab: Lab) -> str:
    for peer in ("pyvrp", "vroom"):
        import_extra(peer, "bench", "the benchmark")
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "ortools", "pyvrp", "pyvroom"))
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    scaled = f" **Every time limit is multiplied by {lab.time_scale:g}.**" if lab.time_scale != 1 else ""
    return (
        f"{lab.solvers.cores} cores of {model[1] if model else platform.machine()}, "
        f"{memory / 2**30:.0f} GB, {platform.system()}, Python {platform.python_version()}, "
        f"trptw {trptw.__version__}, {libraries}.{scaled}"
    )


if __name__ == "__main__":
    main(prog_name="python -m bench")
