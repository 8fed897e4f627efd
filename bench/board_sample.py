"""Open a running service's board in Chromium, and plan the sample as a newcomer would.

`python -m bench.board_sample URL` fails unless that works. With a further `docs/board.png`, it draws that picture.
"""

import sys
from typing import Any

from bench.browser import offline_tab

_PATIENCE_MILLISECONDS = 600_000  # a new installation compiles the solver first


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


def draw_a_drag(page: Any, path: str) -> None:
    page.locator(".job", has_text="J124").hover()
    page.mouse.down()
    row = page.locator("#rows .track").nth(2).bounding_box()
    page.mouse.move(row["x"] + 0.13 * row["width"], row["y"] + row["height"] / 2, steps=2)
    for part in "#verdict", ".hint b", "#panel .offers":
        page.locator(part).first.wait_for()
    page.screenshot(path=path)


if __name__ == "__main__":
    with offline_tab(1440, 860) as tab:
        print(plan_sample(tab, sys.argv[1]))
        if sys.argv[2:]:
            draw_a_drag(tab, sys.argv[2])
