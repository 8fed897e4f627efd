"""A tab of headless Chromium that reaches no network beyond this machine."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.extras import import_extra

_OFFLINE = [
    "--disable-gpu",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def offline_tab(width: int = 1440, height: int = 1200, scale: float = 1) -> Iterator[Any]:
    if not (chromium := shutil.which("chromium")):
        raise InputError("opening a page needs chromium on the PATH. Install it.")
    with import_extra("playwright.sync_api", "dev", "opening a page").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=_OFFLINE)
        yield browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=scale)
