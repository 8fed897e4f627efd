"""Make up a day, or a family of them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from trptw_cp.generation.additions import Draft, add_rules
from trptw_cp.generation.paper_like import PaperLikeMaker
from trptw_cp.generation.recipe import Recipe
from trptw_cp.generation.trades import TradeMaker
from trptw_cp.model.instance import Instance


def generate(
    jobs: int = 50,
    technicians: int | None = None,
    seed: int = 0,
    *,
    skills: int = 3,
    penalties: str = "equal",
    features: Iterable[str] = (),
    trade: str | None = None,
) -> Instance:
    """Make up a day. The same arguments always give the same day.

    Args:
        technicians: By default about as many as the jobs need, and too few on an "overbooked" day.
        skills: How many skills there are. Each job needs one of them.
        penalties: "equal" (and far above any travel), "uneven", "cheap" (about a detour's worth) or "none".
            A trade leaves equal penalties unstated, as offices do.
        features: Any of "overbooked", "towns", "mixed_shifts", "short_jobs" (with wide windows, about 25 to a route),
            "long_routes" (about 40 jobs to a route), "depot" (where all start), "breaks", "second_windows",
            "capacities", "lat_lon", "hourly_pay", "overtime", "lateness", "limits" (on working time, driving time and
            distance), "profiles", "setup", "priorities", "week" (the jobs are those of five days), "links" (on a tenth
            of the jobs) and "two_person_jobs". A trade always has towns and breaks.
        trade: "repair", "care", "meters" or "maintenance", for a day as such an office books it. By default the day
            is like the paper's.
    """
    recipe = Recipe(jobs, technicians, seed, skills, penalties, features, trade)
    maker = TradeMaker(recipe) if recipe.trade else PaperLikeMaker(recipe)
    crew = [maker.technician(number) for number in range(maker.crew_size)]
    if "depot" in recipe.features:
        crew = [replace(technician, start=crew[0].start) for technician in crew]
    work = [maker.job(number) for number in range(recipe.jobs)]
    name = "_".join([recipe.trade or "day", *map(str, (len(crew), skills, len(work))), f"seed{seed}"])
    add_rules(draft := Draft(recipe, crew, work, maker.travel, maker.units_per_km))
    extra = {"date": draft.date} if draft.date else {}
    return Instance(draft.crew, draft.jobs, draft.travel, name, extra=extra, links=draft.links)


def graded_family(day: Instance) -> Iterator[Instance]:
    """The paper's four grades of a day (section 6.1.2): as it is, faster, without skills, and both.

    A plan for the day is a plan for each of the others, so none has a dearer optimum.
    """
    unskilled = replace(day, jobs=[replace(job, skills=()) for job in day.jobs])
    profiles = {name: replace(way, speed=1.5 * way.speed) for name, way in day.travel.profiles.items()}
    faster = replace(day.travel, speed=1.5 * day.travel.speed, profiles=profiles)
    for skills, graded in (("cmax", day), ("1", unskilled)):
        yield replace(graded, name=f"{day.name}_slow_{skills}")
        yield replace(graded, name=f"{day.name}_fast_{skills}", travel=faster)
