import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 180_000


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if not (chromium := next(found, None)):
        stop = pytest.fail if os.environ.get("WORKBENCH_REQUIRE_BROWSER") else pytest.skip
        stop("Chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, timeout=PATIENCE_MS)


@pytest.fixture
def tab(browser):
    """A tab in New York. A request for anything but a file or loopback is stopped, and fails."""
    outside = []

    def is_outside(url):
        return urlsplit(url).scheme != "file" and urlsplit(url).hostname != "127.0.0.1"

    def stop(route):
        outside.append(route.request.url)
        route.abort()

    viewport = {"width": 1300, "height": 1100}
    with browser.new_context(timezone_id="America/New_York", viewport=viewport) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.route(is_outside, stop)
        yield context.new_page()
    assert outside == []
