"""Redraw docs/plan.png, the top of the sample day's HTML page: `python -m bench.readme_picture`. It needs Chromium."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import trptw_cp as trptw
from trptw_cp.formats.sheets.writing import sample_day

PICTURE = Path(__file__).parents[1] / "docs" / "plan.png"
OFFLINE = ["--disable-gpu", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
WIDTH = 1440


def screenshot(html: Path) -> bytes:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        page = browser.new_page(viewport={"width": WIDTH, "height": 1200}, device_scale_factor=1.25)
        page.goto(html.as_uri())
        height = page.locator(".views").evaluate("views => views.getBoundingClientRect().bottom + 15")
        return page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": height})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        trptw.write(trptw.solve(sample_day(), time_limit=10), html := Path(folder, "plan.html"))
        Image.open(io.BytesIO(screenshot(html))).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
