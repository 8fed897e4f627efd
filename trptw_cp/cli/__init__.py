"""The command line."""

from trptw_cp.cli.app import main

__all__ = ["main"]
