"""Play, Step, Keep and points, by mouse and by keyboard, wherever a lab is shown."""

import re

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.book import notebook_of
from tests.support.labs import button, lab_with_every_control, use_every_control


@pytest.fixture
def show(server, open_tab, present, request):
    def show(where, last=5, delay=0, more=()):
        name = re.sub(r"\W", "_", request.node.name) + ".ipynb"
        source = lab_with_every_control(last, delay)
        notebook = notebook_of(source, *more)
        notebook.cells[0].metadata["jupyter"] = {"source_hidden": True}
        nbformat.write(notebook, server.folder / name)
        if where == "slides":
            window = present(name, 1)
        else:
            window = open_tab(name, notebook_7=where == "Notebook 7")
            window.command("notebook:run-cell-and-select-next")
        expect(window.page.get_by_role("slider", name="start")).to_be_attached()
        return window, window.page.locator(".mclab-lab")

    return show


@pytest.mark.parametrize(
    "where", ["JupyterLab", pytest.param("Notebook 7", marks=pytest.mark.full), "slides"]
)
def test_by_mouse_and_by_keyboard(show, where):
    window, lab = show(where)
    use_every_control(window, lab)
    assert window.remote_requests == []


@pytest.mark.parametrize("where", ["JupyterLab", pytest.param("slides", marks=pytest.mark.full)])
def test_every_control_has_a_spoken_name_and_axe_finds_nothing(show, where):
    window, lab = show(where)
    expect(lab.get_by_role("img", name="A line from the origin to the point.")).to_be_visible()
    expect(lab.get_by_role("slider", name="between, upper end")).to_be_visible()
    size = lab.get_by_role("slider", name="size nu")
    size.press("ArrowRight")
    expect(size).to_have_attribute("aria-valuetext", "120")
    button(lab, "Keep").click()
    expect(lab).to_contain_text("Kept, in grey")

    def violations():
        found = Axe().run(window.page, context=".mclab-lab").response["violations"]
        return {rule["id"]: [node["html"] for node in rule["nodes"]] for rule in found}

    assert violations() == {}
    size.evaluate("handle => handle.removeAttribute('aria-label')")
    assert "aria-input-field-name" in violations()


FRACTIONS = """
import mclab
drawn = []
@mclab.lab(rho=mclab.slider(-1, 0.9, "correlation", step=0.1, play=True))
def line(ax, rng, rho=-1.0):
    drawn.append(rho)
    return {"rho": rho, "pictures": len(drawn)}
"""


def test_play_reaches_the_end_of_a_slider_of_fractions_and_draws_each_stop_once(open_tab, server):
    nbformat.write(notebook_of(FRACTIONS), server.folder / "fractions.ipynb")
    tab = open_tab("fractions.ipynb")
    tab.run_all()
    lab = tab.page.locator(".mclab-lab")
    button(lab, "Play").click()
    expect(lab.locator(".mclab-numbers")).not_to_contain_text("rho: -1")
    expect(button(lab, "Play")).to_be_visible()  # it read Pause meanwhile
    expect(lab.locator(".mclab-numbers")).to_have_text("rho: 0.9pictures: 20", timeout=5_000)


def test_play_lets_other_cells_run_builds_no_backlog_and_ends_with_its_lab(show):
    report = (
        "time.sleep(2); print('so far', drawn == sorted(drawn), len(set(drawn)) - 1 - drawn[-1])"
    )
    close = "everything.close(); count = len(drawn)"
    tab, lab = show("JupyterLab", 5000, 0.1, [report, close, "print('since', len(drawn) - count)"])
    button(lab, "Play").click()
    expect(lab.get_by_role("status")).to_have_text(re.compile(r"k: [3-9]"))

    def run_cell(index):
        tab.page.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {index}")
        tab.command("notebook:run-cell")

    run_cell(1)
    expect(tab.page.get_by_text("so far True 0")).to_be_attached()  # no frame was skipped
    at_the_click = int(lab.locator(".mclab-numbers b").first.inner_text())
    button(lab, "Pause").click()
    expect(button(lab, "Play")).to_be_visible()
    # Fifty frames were due while the cell slept. None of them is owed now.
    assert int(lab.locator(".mclab-numbers b").first.inner_text()) < at_the_click + 25

    button(lab, "Play").click()
    run_cell(2)
    expect(lab).to_have_count(0)
    tab.page.wait_for_timeout(500)
    run_cell(3)
    expect(tab.page.get_by_text("since 0")).to_be_attached()
