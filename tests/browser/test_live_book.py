"""The live book on a plain web server, with the network unplugged. It needs `--pyodide PATH`."""

import json
import shutil
import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

from mclab.course._chapters import holds_solutions
from mclab.course._cli import main
from mclab.course._files import is_lab, outputs, parse_notebook
from tests.support import exercises
from tests.support.book import CHAPTERS, GLOSSARY, PAGES, ROOT, notebook_of, read
from tests.support.jupyter import Window
from tests.support.labs import ERRORS, lab_with_every_control, use_every_control, use_every_slider
from tests.support.live import LiveKernel, LiveTab, hosting

pytestmark = pytest.mark.full
SITE = "a course/book"  # not at the server's root, and with a space


@pytest.fixture(scope="module")
def export(pytestconfig):
    runtime = pytestconfig.getoption("pyodide")
    if runtime is None:
        pytest.skip("needs --pyodide PATH")

    def export(folder, *options):
        assert main(["export", str(folder), "--live", "--pyodide", runtime, *options]) == 0

    return export


@pytest.fixture(scope="module")
def site(export, tmp_path_factory):
    root = tmp_path_factory.mktemp("www")
    export(root / SITE)
    with hosting(root) as server:
        yield root / SITE, f"{server.address}/{SITE}"


@pytest.fixture
def visit(browser):
    tabs = []

    def visit(address):
        tabs.append(LiveTab(browser, address))
        return tabs[-1]

    yield visit
    for tab in tabs:
        tab.close()
        assert tab.remote_requests == []


def printed(cell):
    """A cell's words and numbers, however they were cut into outputs."""
    parts = []
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        is_figure = "image/png" in data and not is_lab(output)
        parts.append(output.get("text") or ("" if is_figure else data.get("text/plain", "")))
        parts += output.get("traceback", [])
    # A progress bar is drawn, and wiped, between carriage returns.
    lines = (line.rpartition("\r")[2].rstrip() for line in "".join(parts).split("\n"))
    return "\n".join(lines).strip()


def test_a_chapter_prints_what_it_stores_and_its_labs_and_checks_work(site, visit, chapter):
    tab, stored = visit(f"{site[1]}/{chapter.stem}.html"), read(chapter)
    tab.wait_until_it_says("Run the chapter")
    faults = [
        f"{ours.source[:60]!r} prints\n{printed(ours)}\nand not\n{printed(theirs)}"
        for ours, theirs in zip(tab.notebook().cells, stored.cells, strict=True)
        if printed(ours) != printed(theirs)
        and not any(words in ours.source for words in ("NBVAL_IGNORE_OUTPUT", "has_threads"))
    ]
    assert "Every lab is live" in tab.strip.inner_text(), "\n\n".join(faults)

    for cell, source in zip(tab.cells(), stored.cells, strict=True):
        if any(map(is_lab, source.get("outputs", []))):
            use_every_slider(tab, cell.locator(".mclab-lab"))
            break

    kernel = LiveKernel(tab)
    kernel.install(ROOT, "tests/support/sweep.py", "tests/support/pictures.py")
    # The last move of a drag can reach a slow kernel after the click on Reset.
    kernel.run("for _lab in mclab.classroom._lab.live: _lab._view.reset.click()")
    found = kernel.value("__import__('tests.support.sweep').support.sweep.problems(full=False)")
    assert len(found) == sum(map(is_lab, outputs(stored)))
    faults += [f"{lab}: {problem}" for lab, problems in found.items() for problem in problems]
    for exercise in exercises.printed_exercises(stored):
        faults += exercises.problems(kernel, exercise)
    assert not faults, "\n\n".join(faults)


def test_the_site_has_the_same_files_and_each_chapter_links_to_its_own(site):
    folder, _ = site
    for page in PAGES:
        assert (folder / "live/files" / page.name).read_bytes() == page.read_bytes()
        html = (folder / f"{page.stem}.html").read_text("utf-8")
        assert (f"path={page.name}&amp;run" in html) == (page != GLOSSARY)
    for path in [*folder.rglob("*.json"), *folder.rglob("*.html")]:
        assert str(folder.parents[1]) not in path.read_text("utf-8"), path.name


def test_from_a_disk_the_link_says_what_to_do(site, browser):
    page = Window(browser, (1280, 720)).page
    page.goto((site[0] / f"{CHAPTERS[0].stem}.html").as_uri())
    expect(page.get_by_text("open the book from a web server")).to_be_visible()
    page.close()


def test_the_stills_show_while_python_loads_and_a_failure_is_reported(site, visit):
    wheel = next(site[0].glob("live/pyodide/micropip-*"))
    hidden = wheel.rename(wheel.with_name("hidden"))
    try:
        tab = visit(f"{site[1]}/{CHAPTERS[0].stem}.html")
        tab.wait_until_it_says("Starting Python in your browser")
        expect(tab.page.locator(".jp-RenderedImage img").first).to_be_visible()
        tab.wait_until_it_says("Python could not start")
    finally:
        hidden.rename(wheel)


# The same results by each method that counts in 64 bits, and with workers that are not there.
NUMBERS = """
import mclab, numpy as np
from concurrent.futures import ThreadPoolExecutor
from mclab import finance, sampling, sde
from mclab.variance._integrate import METHODS
from scipy import stats

def numbers():
    f, square = lambda x: np.exp(x.sum(axis=1)), [(0, 1)] * 2
    merton = finance.Merton(100, 0.05, 0.2, 1, -0.1, 0.2)
    barrier = finance.Barrier("call", 100, 1, 80, "down_and_out")
    model = sde.SDE(
        lambda t, x: -x, lambda t, x: 0.2 * x, 1.0,
        jump=lambda t, x, mark: mark * x, jump_rate=1, marks=stats.uniform(-0.2, 0.4),
    )
    for method in METHODS:
        yield mclab.integrate(f, square, 4096, method=method, rng=0).value
        yield finance.price(barrier, merton, 4096, method=method, rng=0).value
    for scheme in ("euler", "jump_adapted_milstein", "split_step"):
        yield sde.terminal(model, 1, 4, 1000, scheme, rng=0, workers=2).mean()
    yield np.bincount(sampling.poisson(3, 100, rng=0))[2]
    yield sampling.LCG(16807, 0, 2**31 - 1).period()

def on_threads():
    def run(**how):
        return mclab.estimate(lambda rng, n: rng.random(n), 1e6, rng=0, **how)
    with ThreadPoolExecutor(2) as pool:
        return run() == run(workers=2) == run(executor=pool)
"""


def publish(site, name, *sources):
    """Put a notebook in the place of a chapter, as a new edition of the site would."""
    notebook = notebook_of(*sources)
    notebook.metadata["language_info"] = {"name": "python"}  # by which the browser picks its kernel
    notebook.cells[0].metadata["jupyter"] = {"source_hidden": True}
    nbformat.write(notebook, site[0] / "live/files" / name)


@pytest.fixture
def stand_in(site):
    """A chapter whose file a test may replace."""
    chapter = CHAPTERS[-1]
    yield chapter.name, f"{site[1]}/{chapter.stem}.html"
    shutil.copy(chapter, site[0] / "live/files")


def test_every_control_works_and_the_package_gives_the_same_numbers(site, visit, stand_in):
    name, address = stand_in
    publish(site, name, lab_with_every_control(), NUMBERS)
    tab = visit(address)
    tab.wait_until_it_has_run()
    use_every_control(tab, tab.page.locator(".mclab-lab"))

    kernel, here = LiveKernel(tab), {}
    exec(NUMBERS, here)
    there = kernel.value("[float(number) for number in numbers()]")
    assert there == pytest.approx(list(here["numbers"]()), rel=1e-9)
    assert kernel.value("on_threads()") is True


def test_work_survives_a_reload_and_a_new_edition_and_can_be_downloaded(site, visit, stand_in):
    name, address = stand_in
    publish(site, name, lab_with_every_control(), "'first edition'")
    tab = visit(address)
    tab.wait_until_it_has_run()

    def reload():
        tab.wait_until_it_is_saved()
        tab.page.reload()
        tab.wait_until_it_says("Starting Python")
        return tab.notebook().cells[1].source

    assert reload() == "'first edition'"
    expect(tab.page.locator(".jp-RenderedImage img")).to_be_visible()
    expect(tab.page.locator(ERRORS)).to_have_count(0)

    publish(site, name, "pass", "'second edition'")
    assert reload() == "'second edition'"  # the first was only run

    tab.type_in_cell(1, "'my answer'")
    assert reload() == "'my answer'"
    publish(site, name, "pass", "'third edition'")
    assert reload() == "'my answer'"

    with tab.page.expect_download() as download:
        tab.strip.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == name
    assert parse_notebook(download.value.path().read_bytes()).cells[1].source == "'my answer'"

    tab.strip.get_by_role("button", name="Open the new edition").click()
    tab.page.wait_for_url("**new-*")
    tab.wait_until_it_says("Starting Python")
    assert tab.notebook().cells[1].source == "'third edition'"
    tab.page.goto(address)
    tab.page.get_by_role("link", name="Run this chapter").click()
    tab.wait_until_it_says("Starting Python")
    assert tab.notebook().cells[1].source == "'my answer'"


def test_the_student_edition_holds_no_solution_and_its_checks_work(export, visit, tmp_path):
    export(tmp_path, "--no-solutions")
    assert not any(map(holds_solutions, tmp_path.rglob("*.ipynb")))
    with zipfile.ZipFile(next(tmp_path.glob("live/pyodide/mclab-*.zip"))) as package:
        assert [name for name in package.namelist() if name.endswith(".ipynb")] == []
    listing = json.loads((tmp_path / "live/api/contents/all.json").read_bytes())["content"]
    assert sorted(entry["name"] for entry in listing) == [page.name for page in PAGES]

    with hosting(tmp_path) as server:
        tab = visit(f"{server.address}/{CHAPTERS[0].stem}.html")
        tab.wait_until_it_has_run()
        exercise = exercises.printed_exercises(read(CHAPTERS[0]))[0]
        assert list(exercises.problems(LiveKernel(tab), exercise)) == []
