"""Key press to picture in real JupyterLab, for every lab, beside the floor.

The floor is a slider that swaps one ready PNG for another. One stands under each lab, and the two
take their key presses in turn, so that a busy moment hits both alike.
"""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import nbformat

from benchmarks import chapters
from benchmarks.summary import Timing, print_summary
from mclab.course._files import is_lab
from tests.support.book import importing, read
from tests.support.jupyter import Tab, chromium, serving

PRESSES = 12

# Notes the time of each input, and of each picture that has loaded.
_WATCH = """box => {
  const log = box.timing = {input: 0, pictures: []};
  for (const kind of ['keydown', 'mousemove'])
    box.addEventListener(kind, event => { log.input = event.timeStamp }, true);
  box.addEventListener('load', () => log.pictures.push(performance.now()), true);
}"""
# It waits inside the page, which keeps our own polling off the two cores.
_LAG = """async (box, [quiet, patience]) => {
  const log = box.timing, last = () => log.pictures.at(-1) ?? 0;
  while (performance.now() - Math.max(log.input, last()) < (last() > log.input ? quiet : patience))
    await new Promise(later => setTimeout(later, 50));
  return last() > log.input ? last() - log.input : null;
}"""


def key_lags(tab: Tab, boxes: list[Any], patience_ms: int = 1500) -> list[float]:
    """For each box, the median time of an arrow key on its first slider: two left, two right."""
    handles = [box.locator(".noUi-handle").first for box in boxes]
    for box in boxes:
        box.evaluate(_WATCH)
    lags: list[list[float]] = [[] for _ in boxes]
    for press in range(PRESSES):
        for box, handle, own_lags in zip(boxes, handles, lags, strict=True):
            handle.focus()
            time.sleep(0.08)
            tab.page.keyboard.press("ArrowLeft" if press % 4 < 2 else "ArrowRight")
            time.sleep(0.1)
            # There is no new picture if the slider was at its end.
            if (lag := box.evaluate(_LAG, [30, patience_ms])) is not None:
                own_lags.append(lag)
    return [statistics.median(own_lags or [math.nan]) for own_lags in lags]


def drag_lag(tab: Tab, lab: Any) -> float:
    """The time from the last move of a fast drag to the last picture."""
    tab.drag(lab.locator(".noUi-handle").first, 0.2, steps=20)
    lag = lab.evaluate(_LAG, [400, 400])
    tab.page.mouse.up()
    return lag or 0.0


def lab_names(notebook: Any) -> dict[int, str]:
    """By the index of each lab's cell."""
    return {
        index: output.data["text/plain"].removeprefix("Lab ").partition("(")[0]
        for index, cell in enumerate(notebook.cells)
        for output in filter(is_lab, cell.get("outputs", []))
    }


def with_floors(chapter: Path) -> Any:
    """The chapter, with a floor in each lab's cell."""
    notebook = read(chapter)
    for index in lab_names(notebook):
        floor = f"\n{importing('benchmarks.in_kernel')}\nbenchmarks.in_kernel.floor()"
        notebook.cells[index].source += floor
    return notebook


def main() -> None:
    print("| Lab | Key, ms | Floor, ms | Ratio | After a drag, ms |\n|:--|--:|--:|--:|--:|")
    timings = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(Path(scratch)) as server,
        chromium() as browser,
    ):
        for chapter in chapters.chosen():
            notebook = with_floors(chapter)
            names = lab_names(notebook)
            nbformat.write(notebook, server.folder / chapter.name)
            tab = Tab(browser, server, chapter.name, size=(1366, 1150))
            tab.run_all()
            for index, cell in enumerate(tab.cells()):
                if index not in names:
                    continue
                lab, floor = cell.locator(".mclab-lab"), cell.locator(".floor")
                floor.locator("img").wait_for()
                lab.evaluate("lab => lab.scrollIntoView({block: 'start'})")
                tab.page.wait_for_timeout(700)
                ours, least = key_lags(tab, [lab, floor])
                if math.isnan(ours):
                    print(f"{names[index]}: these keys do not change the picture", file=sys.stderr)
                    continue
                timings.append(Timing(f"{chapter.stem[:2]} {names[index]}", ours, least))
                print(
                    f"| {timings[-1].lab} | {ours:.0f} | {least:.0f}"
                    f" | {ours / least:.1f} | {drag_lag(tab, lab):.0f} |",
                    flush=True,
                )
            tab.close()
    print_summary(timings)


if __name__ == "__main__":
    main()
