"""API keys, and a service that goes away for a while."""

import pytest
from playwright.sync_api import expect

from tests.app.page.planner import Planner
from tests.app.page.shops import two_day_shop

pytestmark = pytest.mark.browser

KEY = "a-key-for-the-page-tests"


@pytest.fixture
def planner(page, start_service):
    """With no worker, solves stay queued."""
    return Planner(page, start_service(api_keys=f"ann:{KEY}", worker_processes=0))


def test_a_key_is_asked_for_and_then_used_through_a_restart(planner, page):
    planner.visit()
    planner.dialog.get_by_label("Key", exact=True).fill("wrong")
    planner.press("Save")
    expect(planner.dialog.get_by_role("alert")).to_contain_text("The key was not accepted")
    planner.dialog.get_by_label("Key", exact=True).fill(KEY)
    planner.press("Save")
    expect(planner.plans).to_contain_text("Nothing solved yet")

    planner.upload("shop.json", two_day_shop())
    planner.start()
    planner.expect_status("Queued")
    page.reload()
    expect(planner.card("Search")).to_contain_text("Waiting for a worker")
    assert page.evaluate("localStorage.length") == 0

    planner.service.api.kill()
    expect(page.get_by_text("Reconnecting")).to_be_visible()
    planner.service.api.start()
    expect(page.get_by_text("Reconnecting")).to_be_hidden()
    planner.press("Stop")
    planner.expect_status("Cancelled")
