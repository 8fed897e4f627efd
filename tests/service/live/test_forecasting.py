"""No reports, however they contradict the plan or each other, leave the customers without a forecast."""

import json
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trptw_cp as trptw
from tests.service.live.office import lane
from trptw_cp.service.live.actuals import Report, actuals, state_of
from trptw_cp.service.live.forecasting import forecast

DAY = lane()
DAY["jobs"] += [
    {"id": "lift", "place": {"x": 50, "y": 0}, "duration": 30, "people": 2, "windows": [[800, 900]], "penalty": 900},
    {"id": "too dear", "place": {"x": 500, "y": 0}, "duration": 30, "penalty": 1},
]
ANY_REPORT = st.builds(
    Report,
    st.uuids().map(str),
    st.sampled_from([job["id"] for job in DAY["jobs"]]),
    st.sampled_from(["left", "started", "done", "not_done"]),
    st.integers(300, 1200),
    st.sampled_from(["Ann", "Bob", None]),
)


@cache
def plans():
    day = trptw.read(DAY)
    plan = trptw.solve(day, work_limit=0.1, workers=1)
    replanned = trptw.replan(day, plan, 560, absent=["Bob"], cancelled=["meter"], work_limit=0.1, workers=1)
    return day, [plan.to_json(), replanned.to_json()]


@pytest.mark.filterwarnings("ignore:now is")
@settings(deadline=None)
@given(st.lists(ANY_REPORT, max_size=7), st.integers(0, 1300), st.integers(0, 1))
def test_the_forecast_keeps_each_reported_start(reports, now, version):
    day, texts = plans()
    stops = forecast(json.dumps(DAY), texts[version], tuple(reports), now, None)["stops"]
    assert all(stop["start"] <= stop["end"] for stop in stops)
    for job, actual in actuals(day.jobs, ["Ann", "Bob"], reports).items():
        if job in ("boiler", "drain") and state_of(actual) == "done" and actual.start is not None:
            assert actual.start in [stop["start"] for stop in stops if stop["job"] == job]
