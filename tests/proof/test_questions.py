"""The same day gets the same proof however it is written, and the count and the travel are proven apart."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from bench.wordings import WORDINGS, places_repeated
from tests.brute_force import cheapest_by_served_set, milli, optimum
from tests.days import random_day, seeds
from tests.proof.test_tree import crowded_day, some_day
from trptw_cp import Instance, Job, Place, Technician
from trptw_cp.checking.planning import build_plan
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof import prover
from trptw_cp.proof.prover import Prover
from trptw_cp.proof.questions import Agenda
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent, InvalidBoundWarning

fewer = settings(max_examples=settings().max_examples // 3)


def unpriced(day, share=1.0):
    """With no price on some jobs, and a modest one on the others."""
    rng = random.Random(len(day.name))
    return replace(day, jobs=[replace(job, penalty=None if rng.random() < share else 30) for job in day.jobs])


def answer(day, wording):
    """The jobs without a price that are left out, and the rest of the cost in thousandths."""
    written = wording.write(day)
    plan, prices = trptw.solve(written, work_limit=20), {job.id: job.penalty for job in day.jobs}
    assert plan.status == "optimal"
    missed = [prices[entry.job] for entry in plan.outsourced]
    driving = milli(plan.travel_cost + plan.fixed_cost) / wording.factor
    return missed.count(None), driving + sum(milli(price or 0) for price in missed)


@fewer
@given(seeds)
def test_a_day_gets_the_same_proven_answer_in_any_wording(seed):
    day, rng = unpriced(some_day(seed), seed % 4 / 3), random.Random(seed)
    one, other = (answer(day, WORDINGS[name]) for name in rng.sample(sorted(WORDINGS), 2))
    assert one == other


def test_technicians_with_copies_of_one_depot_are_one_crew():
    crew = [Technician(name, Place(x, 0), (0, 100)) for name, x in zip("ABC", (0, 9, 0), strict=True)]
    day = places_repeated(Instance(crew, [Job("J", Place(3, 4), 10)]))
    assert compile_problem(day).crews == [[0, 2], [1]]


def test_homes_that_differ_only_in_the_time_back_are_two_crews():
    travel = trptw.Travel(distances=[[0, 0, 5], [0, 0, 5], [5, 5, 0]], durations=[[0, 0, 5], [0, 0, 5], [5, 6, 0]])
    crew = [Technician(name, Place(index=home), (0, 100)) for home, name in enumerate("AB")]
    assert compile_problem(Instance(crew, [Job("J", Place(index=2), 10)], travel)).crews == [[0], [1]]


@pytest.mark.parametrize("seed", range(2))
def test_very_large_stand_in_penalties_do_not_lose_the_proof(seed):
    """One price of 10^12 makes the stand-in 10^13, or 10^16 in the thousandths that the distances need."""
    day = unpriced(trptw.generate(14, 2, seed, trade="repair"))
    idle = Technician("idle", day.technicians[0].start, day.technicians[0].shift, fixed_cost=10**12, max_jobs=0)
    plain, huge = (trptw.solve(own, work_limit=3) for own in (day, replace(day, technicians=[*day.technicians, idle])))
    assert plain.outsourced
    assert (huge.status, huge.travel_cost, huge.most_jobs_served) == (
        "optimal",
        plain.travel_cost,
        plain.most_jobs_served,
    )


@fewer
@given(seeds)
def test_the_prover_alone_proves_the_optimum_or_claims_no_more_when_stopped(seed):
    day, rng = unpriced(some_day(seed), seed % 4 / 2), random.Random(seed)
    problem, work = compile_problem(day), rng.choice([20, rng.uniform(0, 0.1)])
    incumbent = Incumbent(problem)
    with pytest.MonkeyPatch.context() as patch:
        if rng.random() < 0.3:
            patch.setattr(prover, "_ROOT_SECONDS", -1)
        Prover(incumbent, Budget(work, repeatable=True)).run()
    plan = build_plan(day, problem, incumbent.routes, incumbent.bound or 0, None, incumbent.driving_bound)
    assert plan.lower_bound <= optimum(day) <= plan.cost
    assert plan.status == "optimal" or work < 20
    penalties = [milli(day.penalty(job)) for job in day.jobs]
    for served, driving in cheapest_by_served_set(day).items():
        assert len(served) <= (plan.most_jobs_served or len(served))
        if sum(penalties) - sum(penalties[job] for job in served) <= milli(plan.penalty_cost):
            assert milli(plan.travel_cost + plan.fixed_cost) - driving <= milli(plan.most_travel_saved)


def test_the_travel_is_bounded_while_the_number_served_is_still_open():
    day = unpriced(crowded_day(1))
    incumbent = Incumbent(compile_problem(day))
    incumbent.offer([(0,), *incumbent.routes[1:]])
    agenda = Agenda(incumbent)
    count, travel = agenda.open_questions()
    travel.raise_bound(travel.cost - 1)
    assert not count.proven
    plan = build_plan(day, incumbent.problem, incumbent.routes, incumbent.bound, None, incumbent.driving_bound)
    assert (plan.most_jobs_served, milli(plan.most_travel_saved)) == (None, travel.unit * incumbent.problem.cost_unit)


def test_a_job_that_is_not_worth_its_drive_stays_out_although_it_could_be_served():
    """The near job costs 10. The far one would add 390, against a penalty of 100."""
    jobs = [Job(name, Place(x, 0), 5, penalty=100) for name, x in (("near", 5), ("far", 200))]
    plan = trptw.solve(Instance([Technician("A", Place(0, 0), (0, 1000))], jobs), work_limit=5)
    assert (plan.status, plan.cost) == ("optimal", 110)


def test_a_false_answer_to_one_question_withdraws_the_day_s_bound():
    incumbent = Incumbent(compile_problem(unpriced(random_day(3, exact_size=True))))
    count = Agenda(incumbent).open_questions()[0]
    with pytest.warns(InvalidBoundWarning):
        count.raise_bound(count.cost + 1)
    assert incumbent.bound is None
