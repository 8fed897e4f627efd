"""Random days and weeks, played through random events, against a brute force. `bench.under_way` is the long run."""

from collections import Counter
from dataclasses import replace

import pytest
from click.testing import CliRunner
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

import trptw_cp as trptw
from bench import under_way
from tests.underway.game import Game, play


class DayUnderWay(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 10**6))
    def plan_the_day(self, seed):
        self.game = Game(seed)

    @rule(chance=st.randoms(use_true_random=True))
    def something_happens(self, chance):
        if not self.game.is_over():
            self.game.step(chance)


TestDayUnderWay = DayUnderWay.TestCase
TestDayUnderWay.settings = settings(
    max_examples=max(settings().max_examples // 15, 1), stateful_step_count=15, phases=[Phase.generate]
)


def test_every_kind_of_comparison_is_made_and_nearly_every_replan_is_proven():
    counts = Counter()
    for seed in range(3):
        play(seed, counts)
    assert all(counts[f"compared: {offer} booked at its price"] for offer in ("slot", "remedy", "drag"))
    assert counts["compared: forecast"] and counts["compared: no news changes nothing"]
    unproven = counts["compared: optimum, found"] + counts["compared: optimum, missed"]
    assert counts["compared: optimum, proven"] > 9 * unproven


@pytest.mark.parametrize("is_wrong", [False, True])
def test_the_long_run_refutes_a_wrong_cost(monkeypatch, is_wrong):
    def replan(*given, honest=trptw.replan, **options):
        plan = honest(*given, **options)
        return replace(plan, cost=plan.cost + is_wrong)

    monkeypatch.setattr(trptw, "replan", replan)
    result = CliRunner().invoke(under_way.main, ["--steps", "3", "--first", "1"])
    assert (result.exit_code, "the plan costs" in result.output) == (is_wrong, is_wrong)
