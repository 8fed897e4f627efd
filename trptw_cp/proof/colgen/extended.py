"""The linear relaxation over elementary routes: the bound of the paper's extended formulation."""

from collections.abc import Callable
from dataclasses import replace

from trptw_cp.proof.colgen.labeller import Labeller
from trptw_cp.proof.colgen.loop import Generation, generate_columns
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import LabellingPricer, Mapper
from trptw_cp.proof.colgen.prices import Pricer
from trptw_cp.runtime.budget import Budget

SMOOTHING = 0.5


def labelling_pricers(network: Network, labeller: Labeller, mapper: Mapper = map) -> list[Pricer]:
    """From the cheapest to the exact."""
    exact = LabellingPricer(network, labeller, mapper=mapper)
    quick = replace(exact, exact=False)
    return [replace(quick, rough=True), quick, exact] if network.has_fine_times else [quick, exact]


def solve_elementary(
    master: Master,
    network: Network,
    labeller: Labeller,
    budget: Budget,
    after_round: Callable[[Generation], object],
    mapper: Mapper = map,
) -> tuple[Generation, Network]:
    """Generate ng-routes, and widen the network's memory until the solution repeats no job."""
    while True:
        pricers = labelling_pricers(network, labeller, mapper)
        generation = generate_columns(master, pricers, budget, after_round, SMOOTHING)
        if not generation.converged or (stricter := network.without_cycles(master.relaxation().columns)) is network:
            return generation, network
        network = stricter
        master.keep_only(network.admits(master.columns))
