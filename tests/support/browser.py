"""The system's Chromium, headless and with no traffic of its own."""

import io
import os
import shutil
from base64 import b64decode
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update"]
SOFTWARE_GRAPHICS = ["--disable-gpu", "--enable-unsafe-swiftshader"]


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        absent = pytest.fail if os.environ.get("GEOMGEN_REQUIRE_TOOLS") else pytest.skip
        absent("needs Chromium on the PATH (Debian: apt install chromium)")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-sync", *SOFTWARE_GRAPHICS])
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def opened(browser, file, width=1000, height=700, before=""):
    """Open a report and wait until it is drawn. By the end it must have made no request and logged no error."""
    requests, errors = [], []
    with browser.new_context(viewport={"width": width, "height": height}, offline=True) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.on("console", lambda message: _is_fault(message) and errors.append(message.text))
        page.add_init_script(before)
        page.goto(file.as_uri())
        while not errors and page.locator("[aria-busy=true]").count():
            page.wait_for_timeout(20)
        assert not errors
        yield page
    assert (requests, errors) == ([file.as_uri()], [])


def _is_fault(message):
    """WebGL reports its errors as warnings."""
    return message.type == "error" or "INVALID" in message.text


def picture(page):
    """Return the canvas as rows of RGBA, after any pending picture is drawn."""
    address = page.evaluate("""() => new Promise((done) =>
        requestAnimationFrame(() => done(document.querySelector('canvas').toDataURL())))""")
    return np.asarray(Image.open(io.BytesIO(b64decode(address.partition(",")[2]))).convert("RGBA"), int)
