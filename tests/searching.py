"""Plans for the tests of the search, and the judge of them."""

from trptw_cp.problem.insertion import is_feasible
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.search.search import Search


def annealed(problem, steps=3000, seed=0):
    search = Search(problem, seed)
    return search, search.anneal(problem.no_routes(), Budget(), Incumbent(problem), steps=steps)


def is_valid(problem, routes):
    served = [job for visits in routes for job in visits]
    return (
        len(routes) == problem.n_technicians
        and len(set(served)) == len(served)
        and all(is_feasible(problem, *route) for route in enumerate(routes))
    )
