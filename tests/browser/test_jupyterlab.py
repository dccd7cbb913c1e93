"""The course in real JupyterLab, with the network unplugged."""

import re
from urllib.parse import unquote

import nbformat
import pytest
from playwright.sync_api import expect

from mclab.course._files import is_lab
from mclab.course._record import Fingerprint
from tests.support.book import CHAPTERS, GLOSSARY, notebook_of, read
from tests.support.jupyter import MATHS_ERRORS, UNRENDERED
from tests.support.labs import CLIPPED, ERRORS, use_every_slider

CELLS_TO_FIRST_LAB = 4  # the opening, the experiment, the question and the lab
FRAGILE = r"""
import mclab
@mclab.lab(k=mclab.slider(0, 100, r"a long label in words, with maths $\sigma^2/\sqrt{N}$ in it"))
def fragile(ax, rng, k=50):
    "A line that rises."
    ax.plot([0, 1 / k])
    ax.set(ylim=(0, 0.05))
    return {"k": k}
"""


def test_a_chapter_reads_before_running_and_every_slider_is_live_after(open_tab, chapter):
    tab, stored = open_tab(chapter.name), read(chapter).cells
    for cell, source in zip(tab.cells(), stored, strict=True):
        stills = sum("image/png" in output.get("data", {}) for output in source.get("outputs", []))
        expect(cell.locator(".jp-RenderedImage img")).to_have_count(stills)
        if source.cell_type == "markdown" and "$" in source.source:
            expect(cell.locator("mjx-container").first).to_be_attached()
            assert cell.locator(".jp-RenderedMarkdown").evaluate(UNRENDERED) is None
            expect(cell.locator(MATHS_ERRORS)).to_have_count(0)

    tab.run_all()
    for cell, source in zip(tab.cells(), stored, strict=True):
        if any(map(is_lab, source.get("outputs", []))):
            use_every_slider(tab, cell.locator(".mclab-lab"))
        expect(cell.locator(ERRORS)).to_have_count(0)
    assert tab.remote_requests == []


def test_the_first_lab_starts_from_the_keyboard_and_fits_a_small_screen(open_tab):
    tab = open_tab(CHAPTERS[0].name, size=(1366, 768))
    tab.page.get_by_text("Shuffle a deck").last.click()
    for _ in range(CELLS_TO_FIRST_LAB):
        tab.page.keyboard.press("Shift+Enter")
    tab.page.locator(".mclab-lab").scroll_into_view_if_needed()
    for part in (".mclab-controls", ".mclab-picture", ".mclab-numbers"):
        expect(tab.page.locator(part)).to_be_in_viewport(ratio=0.99)


def test_a_link_in_the_glossary_opens_its_section(open_tab):
    tab = open_tab(GLOSSARY.name)
    entry = tab.page.locator(".jp-RenderedMarkdown p", has_text="Acceptance probability").first
    link = entry.get_by_role("link").first
    section = unquote(link.get_attribute("href").partition("#")[2]).replace("-", " ")
    link.click()
    heading = tab.page.locator(".jp-NotebookPanel:visible :is(h2, h3)", has_text=section).first
    expect(heading).to_be_in_viewport(timeout=30_000)


def test_running_and_saving_a_chapter_does_not_count_as_changing_it(open_tab, server):
    copy = server.folder / "looked_at.ipynb"
    copy.write_bytes(CHAPTERS[0].read_bytes())
    tab = open_tab(copy.name)
    tab.run_all()
    tab.command("notebook:run-cell-and-select-next")  # which adds an empty cell at the end
    tab.command("docmanager:save")
    saved, original = (Fingerprint.of(path.read_bytes()) for path in (copy, CHAPTERS[0]))
    assert saved.notebook != original.notebook and saved.sources == original.sources


@pytest.fixture
def fragile(open_tab, server, request):
    name = f"{request.node.name}.ipynb"
    nbformat.write(notebook_of(FRAGILE), server.folder / name)
    tab = open_tab(name)
    tab.run_all()
    expect(tab.page.locator(".mclab-lab img")).to_be_visible()
    return tab


def test_a_fast_drag_ends_on_its_last_position_and_errors_come_and_go(fragile):
    lab = fragile.page.locator(".mclab-lab")
    expect(lab.locator(".widget-label mjx-container")).to_be_visible()
    assert lab.evaluate(CLIPPED) == []
    fragile.drag(lab.locator(".noUi-handle"), -0.1, steps=40)
    fragile.page.mouse.up()
    expect(lab.get_by_role("alert")).to_contain_text("ZeroDivisionError")
    fragile.drag(lab.locator(".noUi-handle"), 1.1, steps=40)
    expect(lab.locator(".mclab-numbers")).to_have_text("k: 100")
    expect(lab.get_by_role("alert")).to_have_count(0)


def test_words_and_numbers_are_light_in_the_dark_theme(fragile):
    fragile.command("apputils:change-theme", theme="JupyterLab Dark")
    for part in (".mclab-numbers b", ".widget-label", ".widget-readout", ".widget-button"):
        text = fragile.page.locator(f".mclab-lab {part}:visible").first
        expect(text).to_have_css("color", re.compile(r"rgba?\(255, 255, 255"))


def test_a_lab_works_without_a_mouse_and_describes_its_picture(fragile):
    lab, press = fragile.page.locator(".mclab-lab"), fragile.page.keyboard.press
    expect(lab.get_by_role("img", name="A line that rises.")).to_have_count(1)
    fragile.page.locator(".jp-CodeCell").first.focus()
    for _ in range(20):
        if lab.locator(".noUi-handle:focus").count():
            break
        press("Tab")
    expect(lab.locator(".noUi-handle")).to_have_css("outline-style", "solid")
    for key, value in [("ArrowRight", 51), ("End", 100), ("ArrowLeft", 99)]:
        press(key)
        expect(lab.locator(".mclab-numbers")).to_have_text(f"k: {value}")
    for key in ("Tab", "Tab", "Tab", "Space"):  # past the readout and Keep, to Reset
        press(key)
    expect(lab.locator(".mclab-numbers")).to_have_text("k: 50")


@pytest.mark.full
def test_labs_are_live_in_notebook_7(open_tab):
    tab = open_tab(CHAPTERS[0].name, notebook_7=True)
    assert tab.page.evaluate("jupyterapp.name") == "Jupyter Notebook"
    for _ in range(CELLS_TO_FIRST_LAB):
        tab.command("notebook:run-cell-and-select-next")
    use_every_slider(tab, tab.page.locator(".mclab-lab"))
    assert tab.remote_requests == []


def test_a_saved_notebook_reopens_with_its_still(fragile):
    fragile.command("docmanager:save")
    fragile.stop_kernel()
    fragile.load()
    expect(fragile.page.locator(".jp-RenderedImage img")).to_be_visible()
