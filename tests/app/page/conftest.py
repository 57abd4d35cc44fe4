import pytest
from playwright.sync_api import expect

from tests.app.page.chromium import MISSING, find_chromium, headless_chromium
from tests.app.page.planner import Planner

PATIENCE_MS = 30_000


# Not for the session: Playwright keeps an event loop running, which other tests would trip over.
@pytest.fixture(scope="package")
def browser():
    if find_chromium() is None:
        pytest.skip(MISSING)
    expect.set_options(timeout=PATIENCE_MS)
    with headless_chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    """A fresh tab. A script error, a blocked resource or a call to another host fails the test."""
    # The browser's zone differs from every shop's, so a date in the wrong zone shows.
    context = browser.new_context(
        viewport={"width": 1366, "height": 900}, timezone_id="America/New_York"
    )
    context.set_default_timeout(PATIENCE_MS)
    tab = context.new_page()
    errors, messages, addresses = [], [], []
    tab.on("pageerror", lambda error: errors.append(error.stack))
    tab.on("console", lambda message: messages.append(message.text))
    tab.on("request", lambda request: addresses.append(request.url))
    yield tab
    context.close()
    assert errors == []
    assert [text for text in messages if "Content Security Policy" in text] == []
    assert [url for url in addresses if not url.startswith(("http://127.0.0.1:", "data:"))] == []


@pytest.fixture
def planner(page, service):
    return Planner(page, service)
