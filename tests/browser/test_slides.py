"""`mclab present` on a projector of 1280 × 720, with the network unplugged."""

import base64

import nbformat
from PIL import Image
from playwright.sync_api import expect

from mclab.course._files import is_lab, outputs
from tests.support.book import CHAPTERS, notebook_of, read
from tests.support.jupyter import MATHS_ERRORS, UNRENDERED


def test_every_slide_fits_and_every_lab_is_live(present, chapter):
    labs = sum(map(is_lab, outputs(read(chapter))))
    slides, faults, moved = present(chapter.name, labs), [], 0
    with_maths = slides.page.locator(".prose:has-text('$'):not(:has(mjx-container))")
    expect(with_maths).to_have_count(0)
    for number in range(1, slides.count + 1):
        expect(slides.position).to_have_text(f"{number} / {slides.count}")
        faults += [f"slide {number} {fault}" for fault in slides.faults()]
        if slides.body.locator(".mclab-lab").count():
            move_a_slider_by_key(slides)
            expect(slides.position).to_have_text(f"{number} / {slides.count}")
            faults += [f"slide {number}, after a move, {fault}" for fault in slides.faults()]
            moved += 1
        slides.press("PageDown")
    assert faults == [] and moved == labs
    assert slides.page.locator("#stage").evaluate(UNRENDERED) is None
    expect(slides.page.locator(f"{MATHS_ERRORS}, .error, [role=alert]")).to_have_count(0)
    assert slides.remote_requests == []


def move_a_slider_by_key(slides):
    picture, handle = slides.body.locator("img:visible"), slides.body.locator(".noUi-handle").first
    for part in (picture, handle, slides.body.locator(".mclab-numbers")):
        expect(part).to_be_in_viewport(ratio=0.99)
    expect(slides.body.get_by_text("@mclab.lab")).to_be_hidden()
    first = picture.get_attribute("src")
    at_the_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    handle.focus()
    slides.press("ArrowLeft" if at_the_top else "ArrowRight")
    expect(picture).not_to_have_attribute("src", first)


def test_the_keys_of_a_lecture(present):
    slides = present(CHAPTERS[0].name, 3, "#Lab:-when-does-averaging-help?")
    expect(slides.body).to_contain_text("Lab: when does averaging help?")
    slides.press("ArrowRight")
    answer = slides.body.get_by_text("the two errors cancel")
    expect(answer).to_be_hidden()
    slides.body.get_by_text("Strongly negative").click()
    expect(answer).to_be_visible()
    slides.press("ArrowRight")
    here, readout = slides.position.inner_text(), slides.body.locator(".widget-readout").first

    slides.drag(slides.body.locator(".noUi-handle").first, 0.75)
    slides.page.mouse.up()
    expect(readout).to_have_text("0.50")
    slides.press("ArrowRight")
    expect(slides.body.locator(".mclab-numbers")).to_contain_text("(1 + ρ)/2: 0.775")

    for key, words in [("n", "Identity 4 with"), ("c", "@mclab.lab")]:
        slides.press(key)
        expect(slides.page.locator(".current").get_by_text(words)).to_be_visible()
    slides.press("Escape")
    expect(slides.position).to_have_text(here)
    for key in ("ArrowRight", "ArrowLeft", "Space", "PageUp"):
        slides.press(key)
        assert (slides.position.inner_text() == here) == (key in ("ArrowLeft", "PageUp"))
    expect(readout).to_have_text("0.55")

    slides.page.get_by_label("Go to a section").select_option(label="Notation")
    expect(slides.body.get_by_role("heading")).to_have_text("Notation")
    slides.page.set_viewport_size({"width": 1024, "height": 768})
    expect(slides.body).to_be_in_viewport(ratio=0.99)


def test_a_lecturers_own_notebook(present, server):
    lab = "import mclab\n@mclab.lab(law=['new', 'old'])\ndef menu(ax, rng, law='new'): return law"
    notebook = notebook_of(lab, "pass")
    notebook.cells[1] = nbformat.v4.new_markdown_cell(
        "![A square.](square.png) ![Pasted.](attachment:a.png)"
    )
    notebook.cells[1].metadata["slideshow"] = {"slide_type": "slide"}
    Image.new("RGB", (30, 30)).save(server.folder / "square.png")
    pasted = base64.b64encode((server.folder / "square.png").read_bytes()).decode()
    notebook.cells[1].attachments = {"a.png": {"image/png": pasted}}
    nbformat.write(notebook, server.folder / "own.ipynb")
    slides = present("own.ipynb", 1)

    menu = slides.body.get_by_role("combobox")
    menu.focus()
    menu.dispatch_event("pointerdown")
    menu.select_option("old")
    slides.press("ArrowRight")
    for alt in ("A square.", "Pasted."):
        expect(slides.body.get_by_alt_text(alt)).to_have_js_property("naturalWidth", 30)
    expect(slides.page.locator(".mclab-numbers")).to_have_text("old")


def test_a_failing_cell_ends_no_lecture_and_overflow_is_noticed(present, server):
    notebook = notebook_of("1 / 0", "print('line\\n' * 40)", "x = 0" + " + 1" * 40)
    for cell, kind in zip(notebook.cells, ["skip", "slide", "slide"], strict=True):
        cell.metadata["slideshow"] = {"slide_type": kind}
    nbformat.write(notebook, server.folder / "mine.ipynb")
    slides = present("mine.ipynb", 0)
    expect(slides.body).to_contain_text("ZeroDivisionError")
    for overflows in (False, True, True):
        assert any("overflows" in fault for fault in slides.faults()) == overflows
        slides.press("ArrowRight")
