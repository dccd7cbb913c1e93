"""What a reader does with a lab in a browser, wherever it is served from."""

import re
from contextlib import suppress

import pytest
from playwright.sync_api import expect

ERRORS = "[data-mime-type$='stderr'], [data-mime-type$='error'], .jupyter-widgets-error-widget"
# Maths is a little wider until its fonts have loaded. Asking for a layout starts them loading.
CLIPPED = """async lab => {
  lab.getBoundingClientRect();
  await document.fonts.ready;
  return [...lab.querySelectorAll('.widget-label, .widget-readout')]
    .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent);
}"""
_LAB = r"""
import ipywidgets, mclab, time
drawn = []
@mclab.lab(
    k=mclab.slider(0, LAST, "steps $k$", play=True),
    p=mclab.point(x=(0, 10), y=(0, 10), label="start"),
    n=mclab.slider(10, 1000, r"size $\nu$", log=True),
    between=ipywidgets.IntRangeSlider(value=(2, 5)),
    kind=["one", "other"],
    figsize=(9, 2.6),
)
def everything(ax, rng, k=0, p=(5, 5), n=100, between=None, kind="one", flag=True):
    "A line from the origin to the point."
    drawn.append(k)
    time.sleep(DELAY)
    ax.plot([k / 10, p[0]], [0, p[1]])
    ax.set(xlim=(0, 10), ylim=(0, 10), facecolor="#00ff00")
    return {"k": k, "point": f"{p[0]:.0f}, {p[1]:.0f}"}
"""
# Where the green panel is on the screen, found from the picture's own pixels.
PANEL = """picture => {
  const [width, height] = [picture.naturalWidth, picture.naturalHeight];
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context.drawImage(picture, 0, 0);
  const pixels = context.getImageData(0, 0, width, height).data;
  let [left, right, top, bottom] = [width, 0, height, 0];
  for (let i = 0; i < width * height; i++) {
    if (pixels[4 * i] > 30 || pixels[4 * i + 1] < 230) continue;
    const [x, y] = [i % width, Math.floor(i / width)];
    [left, right] = [Math.min(left, x), Math.max(right, x)];
    [top, bottom] = [Math.min(top, y), Math.max(bottom, y)];
  }
  const box = picture.getBoundingClientRect();
  const place = [left, bottom, right - left, bottom - top].map(p => p * box.width / width);
  return [box.x + place[0], box.y + place[1], place[2], place[3]];
}"""


def lab_with_every_control(last=5, delay=0):
    return _LAB.replace("LAST", str(last)).replace("DELAY", str(delay))


def button(lab, name):
    return lab.get_by_role("button", name=name, exact=True)


def use_every_control(window, lab):
    """Step, Keep, Play, a point and Reset, in the lab above, by mouse and by keyboard."""
    page, numbers = window.page, lab.get_by_role("status")

    button(lab, "Step").click()
    expect(numbers).to_contain_text("k: 1")
    page.keyboard.press("Space")
    expect(numbers).to_contain_text("k: 2")
    button(lab, "Keep").press("Enter")
    expect(numbers).to_contain_text("k: 2 (kept: 2)")
    button(lab, "Play").press("Enter")
    expect(numbers).to_contain_text("k: 5 (kept: 2)")
    expect(button(lab, "Play")).to_be_focused()
    lab.locator(".noUi-handle").first.press("ArrowLeft")
    expect(numbers).to_contain_text("k: 4 (kept: 2)")

    left, bottom, width, height = lab.locator("img").evaluate(PANEL)
    page.mouse.move(left + 0.2 * width, bottom - 0.8 * height)
    page.mouse.down()
    expect(numbers).to_contain_text("point: 2, 8")
    page.mouse.move(left + 0.7 * width, bottom + 20, steps=20)
    expect(numbers).to_contain_text("point: 7, 0")
    page.mouse.up()
    for key in ["ArrowUp"] * 5 + ["Shift+ArrowLeft"]:
        page.keyboard.press(key)
    expect(numbers).to_contain_text("point: 6, 1")
    handle = lab.get_by_role("slider", name="start")
    expect(handle).to_have_attribute("aria-valuetext", re.compile(r", 1\)"))
    ring = handle.bounding_box()
    assert ring["x"] + ring["width"] / 2 == pytest.approx(left + 0.6 * width, abs=6)
    assert ring["y"] + ring["height"] / 2 == pytest.approx(bottom - 0.1 * height, abs=6)

    button(lab, "Reset").click()
    expect(numbers).to_have_text("k: 0point: 5, 5")


def use_every_slider(tab, lab):
    picture = lab.locator("img")
    expect(picture).to_be_visible()
    first, height = picture.get_attribute("src"), lab.bounding_box()["height"]
    handles = lab.locator(".noUi-handle").all()
    assert handles and lab.evaluate(CLIPPED) == []
    for handle in handles:
        at_the_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        tab.drag(handle, 0 if at_the_top else 1)
        expect(picture).not_to_have_attribute("src", first)  # while the button is still down
        tab.page.mouse.up()
        assert lab.bounding_box()["height"] == pytest.approx(height, abs=2)
        reset(lab, first)
    expect(lab.get_by_role("alert")).to_have_count(0)


def reset(lab, first_picture):
    # ipywidgets holds a slider's last move while the kernel is busy, so a click can overtake it.
    for patience in (5_000, 60_000):
        lab.get_by_role("button", name="Reset").click()
        with suppress(AssertionError):
            expect(lab.locator("img")).to_have_attribute("src", first_picture, timeout=patience)
            return
    pytest.fail("Reset did not bring the first picture back")
