"""Working on a plan: every change is a what-if until it is kept."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.app.page.shops import step, two_day_shop, two_mill_shop

pytestmark = pytest.mark.browser

AS_SOLVED = {"A": ("mill-1", 0), "B": ("mill-1", 120)}
A_ON_MILL_1, MILL_2, SAW = (0, 0.3), (1, 0.3), (2, 0.3)


def test_a_drag_shows_its_effect_and_is_discarded_or_kept(planner):
    planner.open_solved(two_mill_shop())
    planner.drag(A_ON_MILL_1, (0, 0.8))
    planner.expect_what_if("Pin A · 1 to mill-1", "Late jobs: 0 → 1")
    assert planner.places() == AS_SOLVED
    planner.settle("Discard")
    expect(planner.figure("Late jobs")).to_contain_text("0 of 2")
    assert [solve["id"] for solve in planner.revisions()] == [planner.root]

    # The saw cannot do it, so it goes to the nearest machine that can.
    planner.drag(A_ON_MILL_1, SAW)
    planner.expect_what_if("Pin A · 1 to mill-2, Mon 5 Mar 06:00", "A: becomes 2 h late")
    planner.settle("Keep")
    assert planner.places()["A"] == ("mill-2", 0)
    expect(planner.plans.get_by_role("list", name="Revisions")).to_contain_text("First plan")
    expect(planner.plans.locator(f".solve-link[href$='{planner.root}']")).to_have_count(1)


def test_the_keyboard_moves_unpins_keeps_and_discards(planner, page):
    planner.open_solved(two_mill_shop())
    for key in ("ArrowRight", "m", "ArrowRight", "Escape", "m", "ArrowDown", "Shift+ArrowRight"):
        planner.chart.press(key)
    expect(planner.tooltip).to_contain_text("40 min later")
    planner.chart.press("Enter")
    planner.expect_what_if("mill-2, Mon 5 Mar 06:40", "A: becomes 2 h 40 min late")
    planner.tab_to("Keep")
    expect(planner.chart).to_be_focused()
    assert planner.places()["A"] == ("mill-2", 40)

    planner.expect_completed()
    for key in ("ArrowDown", "ArrowDown", "p"):
        page.keyboard.press(key)
    planner.expect_what_if("Unpin A · 1", "Late jobs: 1 → 0")
    planner.tab_to("Discard")
    expect(planner.what_if).to_be_hidden()
    assert planner.places()["A"] == ("mill-2", 40)


def test_a_finger_moves_work_on_a_plan_that_is_under_way(planner, page):
    an_hour_ago = datetime.now(UTC) - timedelta(hours=1)
    planner.open_solved({**two_mill_shop(), "start": an_hour_ago.isoformat(timespec="seconds")})
    x, y = planner.point_at(lane=0, share=0.8)
    page.mouse.click(x, y)
    screen = page.context.new_cdp_session(page)
    for phase, xs in (("Start", [x]), ("Move", [x + 40]), ("Move", [x + 120]), ("End", [])):
        points = [{"x": at, "y": y} for at in xs]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": points})
    planner.expect_what_if("Pin B · 1", "B: becomes")
    planner.settle("Keep")
    schedule = planner.latest("schedule")
    assert schedule["now"] >= 60
    assert {row["job"]: row["state"] for row in schedule["operations"]} == {
        "A": "running",
        "B": "planned",
    }


def test_a_pin_that_cannot_hold_is_explained(planner, page):
    shop = two_mill_shop()
    shop["jobs"][1]["release"] = 120
    planner.open_solved(shop)
    planner.drag((0, 0.8), (0, 0.6))
    expect(page.get_by_role("alert")).to_contain_text("B · 1 cannot be pinned there")
    expect(planner.what_if).to_be_hidden()


def test_a_promise_is_accepted_and_becomes_the_due_date(planner):
    planner.open_solved(two_mill_shop())
    planner.press("Promise an order")
    planner.fill({"Order number": "A"})
    planner.press("Find the date")
    expect(planner.dialog.get_by_role("alert")).to_contain_text("A")
    planner.fill({"Order number": "NEW", "Routing": "Like B"})
    planner.show_effect("Find the date")
    expect(planner.what_if).to_contain_text("NEW can be ready by Mon 5 Mar 12:00")
    assert planner.places() == AS_SOLVED
    planner.settle("Accept")
    assert planner.places() == {**AS_SOLVED, "NEW": ("mill-1", 240)}
    assert {job["id"]: job["due"] for job in planner.latest("schedule")["jobs"]}["NEW"] == 360


def test_a_promise_of_typed_steps_by_keyboard(planner, page):
    planner.open_solved(two_mill_shop())
    planner.tab_to("Promise an order")
    for typed in ("NEW", "Other"):
        page.keyboard.type(typed)
        page.keyboard.press("Tab")
    planner.dialog.get_by_label("Where").press("s")
    page.keyboard.press("Tab")
    page.keyboard.type("45\n")
    planner.expect_what_if("NEW can be ready by Mon 5 Mar 06:45")
    planner.tab_to("Accept")
    expect(planner.what_if).to_be_hidden()
    assert planner.places()["NEW"] == ("saw", 0)


def test_the_board_follows_the_mes_and_an_overtaken_what_if_is_tried_again(planner, page):
    planner.open_solved(two_mill_shop())
    planner.mes_reports({"type": "job_added", "job": {"id": "C", "operations": [step("saw", 9)]}})
    expect(planner.figure("Late jobs")).to_contain_text("0 of 3")

    planner.drag(A_ON_MILL_1, MILL_2)
    planner.expect_what_if("A: becomes 2 h late")
    # The MES gets in between the click and its arrival.
    cancel = {"type": "job_cancelled", "job": "C"}
    page.route("**/adopt", lambda call: (planner.mes_reports(cancel), call.continue_()), times=1)
    planner.press("Keep")
    expect(planner.what_if).to_contain_text("The plan has changed since")
    planner.press("Try on the new plan")
    planner.expect_what_if()
    planner.settle("Keep")
    assert planner.places().keys() == {"A", "B"}
    assert planner.places()["A"] == ("mill-2", 0)


def test_changes_to_orders_add_up_and_survive_a_reload(planner, page):
    planner.open_solved(two_mill_shop())
    planner.follow("A")
    planner.press("Hold")
    planner.expect_what_if("A: on hold")
    planner.press("Release")
    planner.expect_what_if("Release A")
    planner.press("Cancel job")
    planner.expect_what_if("A: cancelled", "2 earlier changes")
    planner.press("Undo last")
    planner.expect_what_if("Release A")
    planner.follow("B")
    planner.press("Change dates")
    planner.fill({"Due": "2040-03-05T07:00"})
    planner.show_effect()
    page.reload()
    planner.expect_what_if("B: becomes")
    planner.settle("Keep")
    assert {job["id"]: job["due"] for job in planner.latest("schedule")["jobs"]} == {
        "A": 120,
        "B": 60,
    }


def test_overtime_and_progress(planner):
    planner.open_solved(two_day_shop())
    planner.change("Add overtime")
    expect(planner.dialog.get_by_label("From")).to_have_value("2040-03-05T16:00")
    planner.fill({"Until": "2040-03-05T19:00"})
    planner.show_effect()
    expect(planner.what_if).to_contain_text("BULK: late by 16 h less")

    planner.chart.press("ArrowRight")
    planner.chart.press("Enter")
    planner.press("Report progress")
    planner.fill({"State": "done", "As of": "2040-03-05T09:00"})
    planner.show_effect()
    expect(planner.what_if).to_contain_text("BULK: late by 17 h less")


def test_a_fresh_export_is_dropped_on_the_plan(planner):
    planner.open_solved({**two_mill_shop(), "resources": [{"id": "jig"}]})
    export = "job,machine,duration,due\nB,mill-1,120,2040-03-05 10:00\nC,saw,30,2040-03-05 06:10\n"
    planner.drop({"export.csv": export})
    expect(planner.dialog).to_contain_text("starts 5 Mar 2040 06:00, Europe/Berlin")
    expect(planner.dialog).to_contain_text("The file has no people or tools")
    planner.show_effect()
    planner.expect_what_if("Update from export.csv", "A: cancelled", "C: new, 20 min late")
    planner.settle("Keep")
    assert planner.places().keys() == {"B", "C"}
