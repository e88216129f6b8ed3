import pytest

from hil.scenario.reading import load_scenario
from tests.cab.pages import expect, expect_lamps, open_paused, run_until
from tests.support import run_rows

pytestmark = [pytest.mark.long, pytest.mark.req("CAB-1")]


def test_a_drive_into_a_restriction_with_a_frozen_channel_is_saved_and_replays(start_cab, page, tmp_path):
    cab = start_cab("riverside")
    open_paused(cab, page)
    expect_lamps(page, ready=True, reception=True, service_brake=False)
    page.locator("#tool").select_option("restriction")
    strip = page.locator("#strip")
    strip.click(position={"x": strip.bounding_box()["width"] * 0.48, "y": 40})
    for _ in range(10):
        page.keyboard.press("ArrowUp")
    expect(page.locator("#effort")).to_have_text("Power 100%")

    run_until(cab, page, lambda row: row.service_brake and row.distance_m > 0)
    row = cab.rows[-1]
    assert row.speed_kmh > row.permitted_kmh > row.next_kmh >= 40
    expect_lamps(page, service_brake=True, traction_cut=True, emergency_brake=False)
    expect(page.locator("#message")).to_have_text("Service brake: over the limit")
    shown = {"limit": row.permitted_kmh, "next": row.next_kmh, "distance": f"{row.distance_m} m", "block": row.block}
    for name, value in (shown | {"free": row.free_blocks}).items():
        expect(page.locator(f"#{name}")).to_have_text(str(value))
    assert abs(int(page.locator("#speed").text_content()) - row.measured_kmh) <= 0.55
    expect(page.locator("[data-relay=run]")).to_contain_text("picked up")

    page.get_by_label("Channel A").select_option("frozen")
    run_until(cab, page, lambda later: later.emergency_brake and later.t_s > row.t_s + 0.5)
    expect(page.locator("[data-relay=run]")).to_contain_text("dropped")
    expect(page.locator("[data-value=comparator] td")).to_have_text(["does not run", "link_silent"])
    expect_lamps(page, emergency_brake=True, failed=True, ready=False)

    page.get_by_role("button", name="Save drive").click()
    expect(page.locator("#notice")).to_contain_text("drive-1.toml")
    result, rows = run_rows(load_scenario(tmp_path / "drive-1.toml"))
    assert result.passed
    assert rows == cab.rows


def test_the_desk_works_p20_doors_and_the_mode_switch(start_cab, page):
    cab = start_cab("stand")
    open_paused(cab, page)
    page.get_by_label("Step").select_option("0p")
    page.keyboard.press("d")
    expect(page.locator("#notice")).to_contain_text("doors are locked")
    page.get_by_label("Platform").select_option("right")
    run_until(cab, page, lambda row: row.doors_right)
    expect(page.locator("#limit")).to_have_text("0p")
    expect_lamps(page, doors_right=True, doors_left=False)

    page.get_by_role("button", name="Open doors").click()
    page.keyboard.press("4")
    page.keyboard.down("v")
    run_until(cab, page, lambda row: row.p20_granted and row.mode == "TB" and not row.doors_closed)
    expect(page.locator("#limit")).to_have_text("20")
    expect(page.locator("#mode")).to_have_text("TB")
    expect_lamps(page, p20=True, traction_cut=True)

    page.evaluate("window.dispatchEvent(new Event('blur'))")  # the key's release goes to another window
    run_until(cab, page, lambda row: not row.p20_granted)
    expect_lamps(page, p20=False)

    page.get_by_label("Scenario keys").fill("step = 33")
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text("the nearest is 35")
    page.locator("#restart").dblclick()
    expect(page.locator("#limit")).to_have_text("60")
    expect(page.get_by_label("Platform")).to_have_value("none")


@pytest.mark.req("CAB-2")
def test_ato_shows_its_timetable_and_the_controller_takes_over(start_cab, page, tmp_path):
    stations = [
        '{ name = "West", stop_m = 0, side = "left" }',
        '{ name = "East", stop_m = 300, side = "right", run_s = 50 }',
    ]
    (tmp_path / "line.toml").write_text(f"station = [{', '.join(stations)}]")
    cab = start_cab(tmp_path / "line.toml")
    open_paused(cab, page)
    run_until(cab, page, lambda row: row.t_s >= 1)
    expect(page.locator("#ato")).to_be_hidden()
    page.locator("#panels").get_by_text("ATO").click()
    page.get_by_label("Correction").select_option("+10 s")
    page.locator("#drivers").get_by_text("ATO").click()
    run_until(cab, page, lambda row: row.speed_kmh > 10)
    for name, text in {"station": "East", "side": "Right ▶", "correction": "+10 s"}.items():
        expect(page.locator(f"#ato-{name}")).to_have_text(text)
    expect(page.locator("#ato-arrival")).to_contain_text("06:01:0")
    expect(page.locator("#mode")).to_have_text("TA")

    page.keyboard.press("b")
    run_until(cab, page, lambda row: row.speed_kmh == 0)
    expect(page.locator("#ato")).to_be_hidden()
    expect(page.locator("#mode")).to_have_text("TR")
    page.get_by_role("button", name="Save drive").click()
    expect(page.locator("#notice")).to_contain_text("drive-1.toml")
    assert run_rows(load_scenario(tmp_path / "drive-1.toml"))[1] == cab.rows


def test_a_click_places_a_transmitter_fault_and_nothing_sounds(start_cab, page):
    cab = start_cab()
    open_paused(cab, page)
    page.locator("#tool").select_option("differs")
    page.locator("#strip").click()
    expect(page.locator("#log")).to_contain_text("transmitter")
    assert abs(cab.runner.drive.history[0][1].transmitter.at_m - cab.rows[0].position_m - 375) < 3
    expect(page.locator("#mute")).to_be_hidden()
