"""What tests do with the cab's page."""

import pytest

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect


def open_paused(cab, page):
    cab.runner.ask({"paused": True})
    page.goto(cab.url)
    expect(page.locator("#speed")).to_have_text("0")


def run_until(cab, page, condition):
    """Lets time run at 20 times its speed, and waits until the page shows the first cycle in which this holds."""
    cab.pause_when = condition
    with page.expect_response(lambda _: not cab.pause_when):
        page.get_by_role("button", name="20×").click()
    expect(page.locator("#paused")).to_be_visible()


def expect_lamps(page, **lamps):
    for name, lit in lamps.items():
        expect(page.locator(f"[data-lamp={name}]")).to_have_attribute("data-lit", str(lit).lower())


def expect_failed(page, cause):
    expect(page.get_by_role("alert")).to_contain_text(cause)
    expect(page.get_by_role("alert")).to_be_visible()
    expect(page.locator("#dial")).to_be_hidden()
    expect(page.locator("#speed")).to_have_text("")
