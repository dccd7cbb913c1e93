import os

import pytest
from playwright.sync_api import expect

from tests.support import jupyter
from tests.support.book import CHAPTERS
from tests.support.slides import Slides

expect.set_options(timeout=60_000)


def pytest_generate_tests(metafunc):
    if "chapter" in metafunc.fixturenames:
        chosen = CHAPTERS if metafunc.config.getoption("full") else CHAPTERS[:1]
        metafunc.parametrize("chapter", chosen, ids=lambda path: path.stem)


@pytest.fixture(scope="session")
def launch(pytestconfig):
    if pytestconfig.getoption("firefox"):
        assert jupyter.FIREFOX, "Firefox is not on PATH; .ci/firefox shows how to get it"
        return jupyter.firefox
    if jupyter.CHROMIUM is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the browser tests need chromium on PATH (on Debian: apt-get install chromium)")
    return jupyter.chromium


# Not for the whole session: Playwright's event loop would get in the way of later tests.
@pytest.fixture(scope="module")
def browser(launch):
    with launch() as running:
        yield running


@pytest.fixture(scope="module")
def server(launch, tmp_path_factory):
    with jupyter.serving(tmp_path_factory.mktemp("jupyter")) as running:
        yield running


@pytest.fixture
def open_tab(browser, server):
    tabs = []

    def open_tab(name, **options):
        tabs.append(jupyter.Tab(browser, server, name, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()


@pytest.fixture
def present(browser, server):
    shown = []

    def present(*arguments):
        shown.append(Slides(browser, server, *arguments))
        return shown[-1]

    yield present
    for slides in shown:
        slides.page.close()
