import threading

import pytest

from docgraph.explorer.opening import open_session
from docgraph.explorer.server import Server
from tests.samples import program


@pytest.fixture
def serve():
    servers = []

    def start(source, model=None, corrections=None):
        server = Server(open_session(source, model, corrections))
        servers.append(server)
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.05}, daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    chromium = program("chromium")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """A browser tab. An uncaught error in its JavaScript fails the test."""
    tab = browser.new_page(viewport={"width": 1300, "height": 900})
    tab.set_default_timeout(60_000)
    errors = []
    tab.on("pageerror", lambda error: errors.append(error))
    yield tab
    is_jupyterlab = "/lab/" in tab.url  # its errors are not ours
    tab.close()
    assert is_jupyterlab or not errors
