"""The paper's suites measure what they say."""

from bench.days import generated
from bench.lab import Lab
from bench.paper import Contender, contest
from bench.solvers import Solvers
from bench.suites import PAPER
from tests.public_data import DATA, needs


class InThisProcess(Solvers):
    def call(self, function, *arguments, patience):
        return function(*arguments)


def test_a_contender_is_told_apart_by_its_start(tmp_path):
    contenders = [Contender("greedy:bucket=1", 0), Contender("greedy:bucket=1", 0, start="auto")]
    alone, started = contest(Lab(tmp_path, tmp_path, InThisProcess(1)), [generated(14, 1)], contenders)
    assert started.cost < alone.cost


@needs(DATA / "gotic" / "reference.csv")
def test_the_full_set_has_more_runs_than_the_sample(tmp_path):
    labs = [Lab(DATA, tmp_path, Solvers(1), "estimate", full=full) for full in (False, True)]
    for lab in labs:
        assert not any(block for suite in PAPER.values() for block in suite(lab))
    assert 0 < len(labs[0].planned) < len(labs[1].planned)
