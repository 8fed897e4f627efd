"""`python -m bench.under_way`: random days and weeks, played through events, against brute force."""

import sys
import time
from collections import Counter
from itertools import count

import click

from tests.underway.game import Game

_REPORT_EVERY = 1000


@click.command(context_settings={"show_default": True, "max_content_width": 110})
@click.option("--steps", type=click.IntRange(1), default=20_000, help="Events to play, over as many days as it takes.")
@click.option("--first", type=click.IntRange(0), default=0, help="The seed of the first day.")
def main(steps: int, first: int) -> None:
    """Hold each replan, forecast and offer against brute force. The exit code is 1 if any is wrong."""
    counts, began, refuted, reported = Counter[str](), time.process_time(), 0, 0
    for seed in count(first):
        game = Game(seed, counts)
        try:
            while not game.is_over() and counts["steps"] < steps:
                game.step()
        except Exception as error:
            refuted += 1
            click.echo(f"Game({seed}), step {len(game.story)}, {game.story[-1]}: {error!r}")
        if (done := counts["steps"]) >= min(steps, reported + _REPORT_EVERY):
            reported, seconds = done, time.process_time() - began
            click.echo(f"Seeds {first} to {seed}: {done} steps, {refuted} refuted, {seconds:.0f} processor seconds")
        if done >= steps:
            break
    for name, number in sorted(counts.items()):
        click.echo(f"{number:8} {name}")
    sys.exit(1 if refuted else 0)


if __name__ == "__main__":
    main(prog_name="python -m bench.under_way")
