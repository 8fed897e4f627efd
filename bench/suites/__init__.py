"""A suite is a function from the `Lab` to blocks of Markdown. Its docstring is its heading."""

from collections.abc import Callable, Iterator

from bench.lab import Lab
from bench.suites import (
    commands,
    disruption,
    large,
    page,
    paper_cg,
    paper_compact,
    paper_convergence,
    paper_cuts,
    paper_heuristics,
    peers_ground,
    proofs,
    real_days,
    small,
    vroom_ground,
    wordings,
)

Suite = Callable[[Lab], Iterator[str]]

PAPER: dict[str, Suite] = {
    "table2": paper_compact.lp_gaps,
    "cuts": paper_cuts.readings,
    "table3": paper_compact.proof_times,
    "table4": paper_heuristics.constructions,
    "table5": paper_heuristics.local_searches,
    "table6": paper_heuristics.by_difficulty,
    "table7": paper_convergence.columns_taken,
    "schemes": paper_convergence.schemes,
    "agreement": paper_compact.agreement,
    "cg-bound": paper_convergence.same_bound,
    "cg": paper_cg.beside_routing,
    "cg-ablation": paper_cg.ablation,
}

SUITES: dict[str, Suite] = {
    "public": small.public_days,
    "public-large": small.largest_public_days,
    "bound": small.extended_bound,
    "rules": small.every_rule,
    "start-up": commands.start_up,
    "inspect": commands.inspecting,
    "stopping": commands.stopping,
    "proofs": proofs.public_proofs,
    "proofs-fresh": proofs.fresh_proofs,
    "wordings": wordings.same_answer,
    "exact": proofs.exact_baselines,
    "large": large.large_days,
    "large-variants": large.variants,
    "large-bound": large.certified_gaps,
    "scale": large.scale,
    "field": real_days.field,
    "field-moved": real_days.field_moved,
    "office": real_days.office,
    "trades": real_days.trades,
    "large-gaps": real_days.large_gaps,
    "orienteering": real_days.orienteering,
    "replan": commands.replanning,
    "disruption": disruption.single_events,
    "page": page.opening,
    "solomon": peers_ground.solomon,
    "solomon-proofs": peers_ground.solomon_proofs,
    "vrplib": peers_ground.vrplib,
    "durations": peers_ground.durations,
    "vroom-requests": vroom_ground.requests,
    "long-routes": peers_ground.long_routes,
    "batch": commands.batch_throughput,
    **PAPER,
}
