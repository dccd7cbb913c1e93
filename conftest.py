import matplotlib
import pytest

collect_ignore = ["tests/notebooks/answers"]  # these run only in their chapters


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="also run the slow repeats")
    parser.addoption(
        "--every-chapter", action="store_true", help="sweep the labs and exercises of them all"
    )
    parser.addoption("--pyodide", metavar="PATH", help="its release, for the live book's tests")
    parser.addoption("--firefox", action="store_true", help="use it in place of Chromium")


def pytest_configure(config):
    config.addinivalue_line("markers", "full: a slow repeat, which runs only with --full")
    matplotlib.use("agg")
    # On a fresh machine, the first kernel would otherwise print that it is listing the fonts.
    __import__("matplotlib.font_manager")


def pytest_runtest_setup(item):
    if item.get_closest_marker("full") and not item.config.getoption("full"):
        pytest.skip("needs --full")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Tests that share a kernel or a browser must run in the same process."""
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            shares_a_kernel = {"kernel", "chapter"} <= set(getattr(item, "fixturenames", []))
            group = item.callspec.params["chapter"] if shares_a_kernel else item.path
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}.{group.stem}"))


@pytest.fixture(autouse=True)
def _close_labs():
    from mclab.classroom._lab import live

    yield
    for lab in list(live):
        lab.close()
