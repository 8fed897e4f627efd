"""`trptw warm-up`."""

import click

from trptw_cp.cli.console import show, tell


@click.command("warm-up")
def command() -> None:
    """Compile the solver for every method and rule now, so that no later run waits for it.

    Run it as the user who will solve, such as when building an image. What is compiled already is kept.
    """
    from trptw_cp.warming import warm_up

    folder = warm_up(lambda _: tell("Compiling the solver for this machine."))
    show(f"The solver is compiled, in {folder}")
