"""A system gets a whole cab from its part `cab` alone."""

from dataclasses import replace

import pytest

from hil.cab.opening import open_scenario
from hil.cab.part import Cab, HeldButton
from hil.errors import InputError
from hil.scenario.reading import load_scenario
from tests.cab import stand_in
from tests.cab.pages import expect, expect_failed, expect_lamps, open_paused, run_until
from tests.support import run_rows

NAME = stand_in.SYSTEM.name


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    stand_in.install(monkeypatch)


def expect_sounding(page, names):
    expect(page.locator("body")).to_have_attribute("data-sounding", names)


@pytest.mark.long
def test_its_lamps_horn_and_button_work_and_the_drive_replays(start_cab, page, tmp_path):
    cab = start_cab("stand", system=NAME)
    open_paused(cab, page)
    expect(page.locator("#limit")).to_have_text("200")
    expect(page.locator("#strip")).to_contain_text("Train 1")
    page.get_by_role("button", name="Pass a magnet").click()
    run_until(cab, page, lambda row: row.horn)
    expect_lamps(page, magnet=True, vigilance=True, horn=True)
    expect(page.locator("[data-lamp=vigilance]")).to_have_css("animation-name", "flash")
    expect(page.locator("[data-lamp=magnet]")).to_have_css("animation-name", "none")
    expect_sounding(page, "")

    page.get_by_role("button", name="1×").click()
    expect_sounding(page, "horn")
    for names in ("", "horn"):
        page.get_by_role("button", name="Mute").click()
        expect_sounding(page, names)
    for hidden, names in (("true", ""), ("false", "horn")):
        page.evaluate(f"Object.defineProperty(document, 'hidden', {{ value: {hidden}, configurable: true }})")
        expect_sounding(page, names)
    page.context.set_offline(True)
    expect_failed(page, "No connection")
    expect_sounding(page, "")
    page.context.set_offline(False)
    expect_sounding(page, "horn")

    page.keyboard.down("Space")
    expect_lamps(page, magnet=False, vigilance=False, horn=False)
    expect_sounding(page, "")
    for work, key, down in ((page.keyboard.up, "Space", "false"), (page.keyboard.down, "v", "true")):
        work(key)
        expect(page.locator("[data-held=acknowledge]")).to_have_attribute("aria-pressed", down)
    expect(page.locator("#mute")).to_have_attribute("aria-pressed", "false")  # though it had the focus

    page.keyboard.press("1")
    expect(page.locator("#limit")).to_have_text("Off")
    page.keyboard.press("p")
    expect(page.locator("#paused")).to_be_visible()
    page.get_by_role("button", name="Save drive").click()
    expect(page.locator("#notice")).to_contain_text("drive-1.toml")
    assert run_rows(load_scenario(tmp_path / "drive-1.toml"))[1] == cab.rows


@pytest.mark.long
def test_its_line_has_signals_and_marks_and_its_page_has_no_holes(start_cab, page):
    open_paused(start_cab(system=NAME), page)
    expect(page.locator("h1")).to_have_text("Open line")
    expect(page.locator("#modes button")).to_have_text(["OFF", "ON"])
    expect(page.locator("#panels button")).to_have_text(["Faults", "Track"])
    expect(page.locator("#scale text")).to_have_text(["0", "50", "100", "150", "200", "250"])
    for absent in ("#ahead", "[data-value=heard]"):
        expect(page.locator(absent)).to_be_hidden()
    assert page.evaluate("[...document.querySelectorAll('#desk button')].every((b) => b.scrollWidth <= b.clientWidth)")
    grid = page.locator("#lamps").bounding_box()
    boxes = [each.bounding_box() for each in page.locator("#lamps > *").all()]
    for top in {box["y"] for box in boxes}:
        assert sum(box["width"] for box in boxes if box["y"] == top) > 0.95 * grid["width"]

    expect(page.locator("#strip .signal.main")).to_have_count(3)
    expect(page.locator("#strip .signal.distant")).to_have_count(1)
    expect(page.locator("#strip .equipment")).to_have_count(3)
    expect(page.locator("#strip [data-stop=true]")).to_have_count(0)
    page.get_by_role("button", name="Track").click()
    page.get_by_label("South: stop button").select_option("pressed")
    expect(page.locator("#strip")).to_contain_text("signal before the emergency stop at South: stop")


@pytest.mark.long
def test_its_own_files_are_served_and_run(start_cab, page, monkeypatch, tmp_path):
    (tmp_path / "own.js").write_text("export const show = (state) => (document.title = state.display.mode);")
    (tmp_path / "own.css").write_text("#mode { color: rgb(1, 2, 3); }")
    monkeypatch.setattr(stand_in.PARTS["cab"], "CAB", replace(stand_in.CAB, static=tmp_path))
    open_paused(start_cab("stand", system=NAME), page)
    expect(page).to_have_title("ON")
    expect(page.locator("#mode")).to_have_css("color", "rgb(1, 2, 3)")


def test_a_scenario_of_another_system_gets_one_message():
    with pytest.raises(InputError, match=f"^demo: is a scenario of system sop, but --system is {NAME}$"):
        open_scenario("demo", NAME)


def test_a_button_cannot_take_a_key_of_the_desk():
    with pytest.raises(ValueError, match="key p already"):
        Cab(buttons=[HeldButton("acknowledge", "Acknowledge", ["p"])])
