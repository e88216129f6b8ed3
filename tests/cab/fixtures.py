"""`atp cab` and a browser, for the tests of any system's cab."""

import shutil
from contextlib import ExitStack, closing
from threading import Thread

import pytest

from hil.cab.drive import Drive
from hil.cab.opening import open_scenario
from hil.cab.runner import Runner
from hil.cab.server import CabServer
from hil.core.receiver import BackendOptions

OFF_THE_NETWORK = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 120_000


class Cab:
    """`atp cab` in threads of this process. It keeps the trace, and can pause on a row, so that tests race nothing."""

    def __init__(self, stack, monkeypatch, scenario, backend, folder):
        self.told = []
        self.server = stack.enter_context(CabServer(0))
        self.runner = Runner(scenario, backend, BackendOptions(), folder, self.told.append)
        self.server.runner = stack.enter_context(closing(self.runner))
        self.url = self.server.url
        self.rows = list(self.runner.drive.rows)
        self.pause_when = None
        monkeypatch.setattr(Drive, "step", self._watching(Drive.step))
        for work, end in (
            (lambda: self.server.serve_forever(0.02), self.server.shutdown),
            (self.runner.run, self.runner.stop),
        ):
            thread = Thread(target=work, daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(end)

    def _watching(self, step):
        def watched(drive):
            rows = step(drive)
            self.rows += rows
            if self.pause_when and self.pause_when(rows[0]):
                self.pause_when, self.runner._paused = None, True
            return rows

        return watched


@pytest.fixture
def start_cab(monkeypatch, tmp_path):
    with ExitStack() as stack:

        def start(name=None, backend="cpython", system=None, stock=None):
            return Cab(stack, monkeypatch, open_scenario(name and str(name), system, stock), backend, tmp_path)

        yield start


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no chromium on PATH")
    api.expect.set_options(timeout=PATIENCE_MS)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFF_THE_NETWORK, timeout=PATIENCE_MS)


@pytest.fixture
def page(browser):
    """A laptop's window. No script may fail, and nothing may be asked of another host."""
    page = browser.new_page(viewport={"width": 1366, "height": 650})
    page.set_default_timeout(PATIENCE_MS)
    errors, urls = [], set()
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: urls.add(request.url))
    yield page
    page.close()
    assert not errors
    assert all(url.startswith("http://127.0.0.1:") for url in urls)
