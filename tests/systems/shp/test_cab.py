"""`atp cab --system shp` in a browser."""

import pytest

from tests.cab.pages import expect, expect_lamps, open_paused, run_until

pytestmark = pytest.mark.long


def press(cab, page):
    for work, is_down in ((page.keyboard.down, "true"), (page.keyboard.up, "false")):
        work("Space")
        expect(page.get_by_role("button", name="Acknowledge")).to_have_attribute("aria-pressed", is_down)
        until_s = cab.rows[-1].t_s + 0.2
        run_until(cab, page, lambda row, until_s=until_s: row.t_s > until_s)


@pytest.mark.req("SHP-2", "SHP-6")
def test_a_magnet_brings_lamp_horn_and_brake_and_the_button_lets_the_train_go_on(start_cab, page):
    cab = start_cab(system="shp")
    open_paused(cab, page)
    expect(page.locator("#strip")).to_contain_text("SHP")
    for _ in range(8):
        page.keyboard.press("ArrowUp")

    run_until(cab, page, lambda row: row.aspect == "shp")
    expect_lamps(page, magnet=True, vigilance=False, horn=False)
    expect(page.get_by_role("status")).to_have_text("Press Acknowledge")
    run_until(cab, page, lambda row: row.horn)
    expect_lamps(page, horn=True, emergency_brake=False)
    run_until(cab, page, lambda row: row.emergency_brake and not row.measured_kmh)
    run_until(cab, page, lambda row, until_s=cab.rows[-1].t_s + 1: row.t_s > until_s)
    expect_lamps(page, emergency_brake=True, release=True)
    expect(page.get_by_role("status")).to_contain_text("a magnet was not acknowledged")

    press(cab, page)
    expect_lamps(page, magnet=False, horn=False, release=False, emergency_brake=False)
    run_until(cab, page, lambda row: row.speed_kmh > 5)
