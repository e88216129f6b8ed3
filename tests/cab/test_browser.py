import signal

import pytest

from hil.bundled import LINES
from hil.scenario.reading import load_scenario
from tests.cab.pages import expect, expect_failed, expect_lamps, open_paused, run_until
from tests.support import needs_micropython, run_rows

pytestmark = [pytest.mark.long, pytest.mark.req("CAB-1")]


def test_a_lost_connection_fails_the_display_until_it_is_back(start_cab, page):
    open_paused(start_cab("stand"), page)
    unanswered = []
    page.route("**/state", lambda route: unanswered.append(route))
    expect_failed(page, "No connection")
    page.unroute("**/state")
    expect(page.locator("#speed")).to_have_text("0")
    page.context.set_offline(True)
    expect_failed(page, "No connection")


@needs_micropython
def test_a_board_that_hangs_or_dies_fails_the_display(start_cab, page, tmp_path):
    cab = start_cab("stand", "micropython")
    open_paused(cab, page)
    run_until(cab, page, lambda row: row.t_s >= 0.2)
    board = cab.runner.drive.rigs[0].receiver._sockets[1].board.micropython
    board.port.timeout = 600
    board.process.send_signal(signal.SIGSTOP)
    try:
        page.keyboard.press("p")
        expect_failed(page, "Waiting for the boards")
    finally:
        board.process.kill()
    expect_failed(page, "Board B is gone")

    page.get_by_role("button", name="Save drive").click()
    expect(page.locator("#notice")).to_contain_text("drive-1.toml")
    assert run_rows(load_scenario(tmp_path / "drive-1.toml"))[1] == cab.rows
    page.locator("#restart").dblclick()
    expect_lamps(page, ready=True)
    expect(page.locator("#dial")).to_be_visible()


def test_names_stay_text_and_the_page_fits_small_and_large_screens(start_cab, page, tmp_path):
    name = "<img src=x><b>Łąka</b> & co"
    line = (LINES / "riverside.toml").read_text().replace("Harbour", name).replace("Riverside", name * 2)
    (tmp_path / "line.toml").write_text(line, encoding="utf-8")
    open_paused(start_cab(tmp_path / "line.toml"), page)
    page.get_by_role("button", name="Track").click()
    page.get_by_label(f"{name}: stop button").select_option("pressed")
    for place in ("h1", "#strip", "#next-stop", "#log", "[data-panel=track]"):
        expect(page.locator(place)).to_contain_text(name)
    expect(page.locator("img")).to_have_count(0)
    for width, height in ((1366, 650), (1366, 768), (2560, 1440)):
        page.set_viewport_size({"width": width, "height": height})
        used = page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]")
        assert used == [width, height]
        assert page.locator("#dial").bounding_box()["height"] > height * 0.4
