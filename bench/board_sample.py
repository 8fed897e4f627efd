"""Open a running service's board in Chromium, and plan the sample as a newcomer would.

`python -m bench.board_sample URL` fails unless that works. With a further `docs/board.png`, it draws that picture.
"""

import sys
from typing import Any

from bench.browser import offline_tab

_PATIENCE_MILLISECONDS = 600_000  # a new installation compiles the solver first
_ELEVEN = 660


def plan_sample(page: Any, url: str) -> str:
    page.set_default_timeout(_PATIENCE_MILLISECONDS)
    page.goto(url)
    page.get_by_role("button", name="Try the sample").click()
    page.get_by_label("Search for up to").fill("10")
    page.get_by_role("button", name="Plan the day").click()
    page.locator("#optimise:enabled, #panel .fault, #alert:visible").first.wait_for()
    if not page.locator(".job").count() or page.locator(".job, .waiting").count() != 40:
        sys.exit(f"The board does not show the sample's 40 jobs: {page.inner_text('body')}")
    page.locator("#map .trace").first.wait_for(state="attached")
    return f"The board planned the sample: {page.inner_text('#proof')}"


def draw_the_day_under_way(page: Any, url: str, path: str) -> None:
    """It is 11:00. The first van is an hour and a half behind, the second found nobody home, and two are silent."""
    id = page.url.partition("plan=")[2]
    rows = page.request.get(f"{url}/v1/board/{id}").json()["view"]["rows"]
    for van, row in enumerate(rows[:-2]):
        for turn, stop in enumerate(stop for stop in row["stops"] if stop["start"] < _ELEVEN):
            delay, has_failed = 90 * ((van, turn) == (0, 1)), (van, turn) == (1, 1)
            for event, at in ("started", stop["start"]), ("not_done" if has_failed else "done", stop["end"]):
                if at + delay <= _ELEVEN and (van or turn < 2):
                    told = {"id": stop["job"] + event, "job": stop["job"], "event": event, "at": at + delay}
                    page.request.post(f"{url}/v1/plans/{id}/reports", data=told | {"note": "Nobody home" * has_failed})
    page.request.post(f"{url}/v1/board/{id}/clock", data={"version": 1, "now": _ELEVEN})
    page.get_by_role("button", name="Now 11:00").wait_for()
    page.locator("#troubles .link").first.click()
    page.locator("#details", has_text="To arrive").filter(has_not_text="Looking").wait_for()
    page.screenshot(path=path)


if __name__ == "__main__":
    with offline_tab(1440, 860) as tab:
        print(plan_sample(tab, sys.argv[1]))
        if sys.argv[2:]:
            draw_the_day_under_way(tab, sys.argv[1].rstrip("/"), sys.argv[2])
