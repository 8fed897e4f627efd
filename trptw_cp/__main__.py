"""`trptw` as a process of its own."""

import atexit
import gc

from trptw_cp import cli


def main() -> None:
    # Importing Numba makes some 100,000 objects that never become garbage. Sweeping them again and again, and then
    # once more at exit, would take a third of the time of a small solve.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    cli.main(prog_name="trptw")


if __name__ == "__main__":
    main()
