"""A suite is a function from the `Lab` to blocks of Markdown. Its docstring is its heading."""

from collections.abc import Callable, Iterator

from bench.lab import Lab
from bench.suites import commands, large, page, peers_ground, proofs, small

Suite = Callable[[Lab], Iterator[str]]

SUITES: dict[str, Suite] = {
    "public": small.public_days,
    "public-large": small.largest_public_days,
    "bound": small.extended_bound,
    "rules": small.every_rule,
    "start-up": commands.start_up,
    "stopping": commands.stopping,
    "proofs": proofs.public_proofs,
    "proofs-fresh": proofs.fresh_proofs,
    "exact": proofs.exact_baselines,
    "large": large.large_days,
    "large-variants": large.variants,
    "large-bound": large.certified_gaps,
    "scale": large.scale,
    "replan": commands.replanning,
    "page": page.opening,
    "solomon": peers_ground.solomon,
    "solomon-proofs": peers_ground.solomon_proofs,
    "vrplib": peers_ground.vrplib,
    "batch": commands.batch_throughput,
}
