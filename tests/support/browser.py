"""Headless Chromium, the machine's own."""

from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.machine import require_program

PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1280, "height": 800}

_OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]


@contextmanager
def chromium():
    path = require_program("chromium")
    expect.set_options(timeout=40_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()
