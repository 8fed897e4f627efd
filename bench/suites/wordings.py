"""The same day must get the same answer however it is written."""

from collections.abc import Iterator
from dataclasses import replace

from bench.days import Day, generated, named
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_least, at_most, table, targets
from bench.wordings import WORDINGS, Wording, places_repeated
from trptw_cp import Instance
from trptw_cp.batch.indicators import Score

_SECONDS = 10
_TOKEN = 0.001


def same_answer(lab: Lab) -> Iterator[str]:
    """One day in several wordings, at 10 s: the travel, and the share of it that is not proven"""
    days = [named(lab.data / "field", name) for name in ("R4", "U6")]
    days += [generated(60, 7, trade=trade) for trade in ("repair", "care", "meters", "maintenance")]
    rows, alike, spreads = [], [], []
    for day in lab.sample(days):
        answers = [_answer(lab, day, name, wording) for name, wording in WORDINGS.items()]
        rows.append([day.name, *(f"{answer[1]:,.2f}, {answer[2]:.1%}" if answer else "" for answer in answers)])
        if known := [answer for answer in answers if answer]:
            served, travels, gaps = zip(*known, strict=True)
            alike.append(len(set(served)) == 1 and max(travels) <= 1.002 * min(travels))
            spreads.append(max(gaps) - min(gaps))
    yield table(["Day", *WORDINGS], rows)
    yield targets(
        at_least("As many served, and travel within 0.2%", alike),
        at_most("Spread of the gaps", spreads, 0.01, "{:.1%}"),
        at_least("The same prizes with a token price on driving", _token_outcomes(lab)),
    )


def _answer(lab: Lab, day: Day, name: str, wording: Wording) -> tuple[int, float, float] | None:
    score = lab.solve(Day(f"{day.name}, {name}", lambda: wording.write(day.instance)), TRPTW, _SECONDS)
    return score and (score.served, score.travel_cost / wording.factor, _open_share(score))


def _open_share(score: Score) -> float:
    return min((score.cost - (score.lower_bound or 0)) / score.travel_cost, 1) if score.travel_cost else 1


def _token_outcomes(lab: Lab) -> Iterator[bool]:
    for day in lab.sample([named(lab.data / "orienteering", name) for name in ("c104_m4", "r104_m3")]):
        priced = Day(f"{day.name}, token price", lambda day=day: _with_token_price(day.instance))
        if len(scores := lab.race([day, priced], [TRPTW], _SECONDS)) == 2:
            yield scores[0].penalty_cost == scores[1].penalty_cost


def _with_token_price(day: Instance) -> Instance:
    day = places_repeated(day)
    nodes = range(len(day.travel.durations))
    return replace(day, travel=replace(day.travel, distances=[[_TOKEN * (i != j) for j in nodes] for i in nodes]))
