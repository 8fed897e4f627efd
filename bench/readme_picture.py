"""Redraw docs/plan.png, the top of the sample day's HTML page: `python -m bench.readme_picture`. It needs Chromium."""

import io
import tempfile
from pathlib import Path

from PIL import Image

import trptw_cp as trptw
from bench.browser import offline_tab
from trptw_cp.formats.sheets.writing import sample_day

PICTURE = Path(__file__).parents[1] / "docs" / "plan.png"
WIDTH = 1440


def screenshot(html: Path) -> bytes:
    with offline_tab(WIDTH, scale=1.25) as page:
        page.goto(html.as_uri())
        height = page.locator(".views").evaluate("views => views.getBoundingClientRect().bottom + 15")
        return page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": height})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        trptw.write(trptw.solve(sample_day(), time_limit=10), html := Path(folder, "plan.html"))
        Image.open(io.BytesIO(screenshot(html))).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
