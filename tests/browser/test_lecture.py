"""The speaker's view, and what becomes of the slides' kernel when their page goes."""

import nbformat
import pytest
from playwright.sync_api import expect

from mclab.course._server import _DESERTED_SECONDS
from tests.support.book import notebook_of
from tests.support.jupyter import MATHS_ERRORS, UNRENDERED, Window, wait_until
from tests.support.slides import kernel_of

LAB = """
import mclab
@mclab.lab(k=(0, 9))
def line(ax, rng, k=3):
    ax.plot([0, k])
    return {"k": k}
"""
# Sooner than the server would stop the kernel by itself, so the page must have asked.
PROMPTLY = _DESERTED_SECONDS - 5


def write_talk(server, name, code):
    notebook = notebook_of(code)
    markdown = nbformat.v4.new_markdown_cell
    notebook.cells = [
        markdown("# Opening"),
        markdown(r"Ask about $\sqrt{N}$. <details><summary>Hint</summary>Square it.</details>"),
        *notebook.cells,
        markdown("Watch the slope."),
        markdown("# Closing"),
    ]
    kinds = ["slide", "notes", "slide", "notes", "slide"]
    for cell, kind in zip(notebook.cells, kinds, strict=True):
        cell.metadata["slideshow"] = {"slide_type": kind}
    nbformat.write(notebook, server.folder / name)
    return name


def test_the_speaker_sees_the_notes_and_the_next_slide_and_turns_the_pages(present, server):
    slides = present(write_talk(server, "talk.ipynb", LAB), 1)
    kernels = server.kernels()
    with slides.page.expect_popup() as opened:
        slides.press("s")
    speaker = opened.value
    now, following, notes = (speaker.locator(f"#{name}") for name in ("now", "next", "notes"))

    expect(now).to_contain_text("Opening")
    expect(following.locator(".mclab-picture")).to_be_in_viewport(ratio=0.99)
    expect(notes.get_by_text("Square it.")).to_be_visible()
    expect(notes.locator("mjx-container")).to_be_visible()
    assert notes.evaluate(UNRENDERED) is None and notes.locator(MATHS_ERRORS).count() == 0
    expect(slides.page.get_by_text("Ask about")).to_be_hidden()
    assert server.kernels() == kernels

    speaker.keyboard.press("PageDown")
    expect(slides.position).to_have_text("2 / 3")
    expect(notes).to_have_text("Watch the slope.")
    expect(following).to_contain_text("Closing")
    slides.body.locator(".noUi-handle").press("ArrowRight")
    expect(now.locator(".mclab-numbers")).to_have_text("k: 4")

    speaker.reload()
    slides.page.reload()
    expect(now.locator(".mclab-numbers")).to_have_text("k: 3")
    speaker.get_by_role("button", name="Next slide").click()
    expect(slides.position).to_have_text("3 / 3")
    expect(speaker.locator("#position")).to_have_text("3 / 3")
    expect(following).to_be_empty()

    slides.page.goto("about:blank")
    expect(speaker.get_by_role("status").last).not_to_be_empty()


@pytest.mark.parametrize("leave", ["close", "reload"])
def test_leaving_the_slides_stops_their_kernel(present, server, leave):
    slides = present(write_talk(server, "short.ipynb", "pass"), 0)
    kernel = slides.kernel
    assert kernel in server.kernels()
    getattr(slides.page, leave)()
    wait_until(lambda: kernel not in server.kernels(), PROMPTLY)


def test_leaving_stops_a_chapter_that_is_still_running(browser, server):
    page = Window(browser, (1280, 720)).page
    name = write_talk(server, "endless.ipynb", "import time; time.sleep(3600)")
    page.goto(server.url(f"voila/render/{name}"), wait_until="commit")
    expect(page.locator("#loading_text")).to_contain_text("2 of 5")
    kernel = kernel_of(page)
    page.goto("about:blank")
    wait_until(lambda: kernel not in server.kernels(), PROMPTLY)
    page.close()


@pytest.mark.full
def test_the_server_stops_a_kernel_with_no_page_and_leaves_one_in_use(present, server):
    slides = present(write_talk(server, "in_use.ipynb", LAB), 1, "#2")
    before = server.kernels()
    server.get(f"voila/render/{write_talk(server, 'deserted.ipynb', 'pass')}").read()
    (deserted,) = server.kernels() - before
    wait_until(lambda: deserted not in server.kernels())
    slides.body.locator(".noUi-handle").press("ArrowRight")
    expect(slides.body.locator(".mclab-numbers")).to_have_text("k: 4")
