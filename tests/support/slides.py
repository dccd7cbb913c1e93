"""A notebook shown by `mclab present`, on a projector of 1280 × 720."""

import json

from playwright.sync_api import expect

from tests.support.jupyter import Window

# How far the slide runs over, and its smallest type, in the pixels of the screen.
MEASURE = """async body => {
  await document.fonts.ready;
  const scale = body.getBoundingClientRect().width / body.offsetWidth;
  const smallest = selector => Math.min(99, ...[...body.querySelectorAll(selector)]
    .filter(e => e.offsetHeight).map(e => scale * parseFloat(getComputedStyle(e).fontSize)));
  const boxes = [body, ...body.querySelectorAll('pre, .mclab-lab, mjx-container[display]')];
  return {
    below: body.scrollHeight - body.clientHeight,
    beside: Math.max(...boxes.map(e => e.scrollWidth - e.clientWidth)),
    prose: smallest('.prose :is(p, li)'),
    other: smallest('pre, td, .widget-label, .widget-readout, .mclab-numbers div > div'),
  };
}"""


def kernel_of(page):
    return json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]


class Slides(Window):
    def __init__(self, browser, server, name, labs, fragment=""):
        super().__init__(browser, (1280, 720))
        self.page.goto(server.url(f"voila/render/{name}") + fragment, timeout=300_000)
        expect(self.page.locator("#loading")).to_have_count(0)
        expect(self.page.locator(".mclab-picture")).to_have_count(labs)
        self.body = self.page.locator(".slide.current > .body")
        self.position = self.page.locator("#position")
        self.count = self.page.locator(".slide").count()
        self.press = self.page.keyboard.press

    @property
    def kernel(self):
        return kernel_of(self.page)

    def faults(self):
        found = self.body.evaluate(MEASURE)
        if found["below"] > 0 or found["beside"] > 1:
            yield f"overflows: {found}"
        if found["prose"] < 23.9 or found["other"] < 18:
            yield f"small type: {found}"
        if not self.body.locator(".cell:visible").count():
            yield "is empty"
