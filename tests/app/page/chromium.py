"""Finds and starts the machine's own Chromium; Playwright's download of one is never needed."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

SETTING = "SHOPLOOM_TEST_CHROMIUM"
MISSING = f"no Chromium on PATH: install one, or set {SETTING} to its path"

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_FLAGS = ("--disable-gpu", "--disable-quic", "--no-proxy-server")


def find_chromium():
    return os.environ.get(SETTING) or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def headless_chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
