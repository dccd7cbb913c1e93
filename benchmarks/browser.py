"""Key press to picture in real JupyterLab, for every lab and for the same figure under interact."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from benchmarks import chapters
from tests.support.book import importing, read
from tests.support.jupyter import Tab, chromium, serving

PRESSES = 8

# Notes the time of each input, and of each picture that has loaded.
_WATCH = """box => {
  const log = window.timing = {input: 0, pictures: [], blank: 0};
  for (const kind of ['keydown', 'mousemove'])
    box.addEventListener(kind, event => { log.input = event.timeStamp }, true);
  box.addEventListener('load', () => log.pictures.push(performance.now()), true);
}"""
# Forcing frames slows the page, so this runs only during the drag.
_COUNT_BLANKS = """box => {
  const log = window.timing;
  const frame = () => {
    if (!box.querySelector('img')?.naturalWidth) log.blank++;
    if (!log.done) requestAnimationFrame(frame);
  };
  frame();
}"""
_CAUGHT_UP = "timing.pictures.at(-1) > timing.input"
_QUIET = "ms => performance.now() - Math.max(timing.input, timing.pictures.at(-1)) > ms"
_LAG = "timing.pictures.at(-1) - timing.input"


class Timing(NamedTuple):
    key_ms: float
    drag_ms: float
    pictures_after_drag: int
    blank_frames: int


def measure(tab: Tab, box: Any) -> Timing:
    """Use the first slider in `box`: single key presses, then fast drags to and fro."""
    page, handle = tab.page, box.locator(".noUi-handle").first
    box.locator("img").wait_for()
    box.evaluate("box => box.scrollIntoView({block: 'center'})")
    page.wait_for_timeout(1000)
    handle.focus()
    box.evaluate(_WATCH)
    key_lags = []
    for press in range(PRESSES):
        page.keyboard.press("ArrowRight" if press % 4 < 2 else "ArrowLeft")
        time.sleep(0.3)  # keeps our own polling off the two cores
        page.wait_for_function(_CAUGHT_UP, polling=100)
        page.wait_for_function(_QUIET, arg=200, polling=100)
        key_lags.append(page.evaluate(_LAG))

    box.evaluate(_COUNT_BLANKS)
    drag_lags, late_pictures = [], []
    for end in (0.9, 0.1, 0.9):
        tab.drag(handle, end, steps=30)
        page.wait_for_function(_QUIET, arg=max(500, 3 * max(key_lags)), polling=100)
        drag_lags.append(max(0, page.evaluate(_LAG)))
        late_pictures.append(page.evaluate("timing.pictures.filter(t => t > timing.input).length"))
        page.mouse.up()
        page.wait_for_timeout(2 * max(key_lags))
    blanks = page.evaluate("timing.done = true, timing.blank")
    lags = statistics.median(key_lags), statistics.median(drag_lags)
    return Timing(*lags, max(late_pictures), blanks)


def with_peers(chapter: Path) -> tuple[Any, list[str]]:
    """The chapter with the interact version after each lab, and the labs' names."""
    notebook, cells, names = read(chapter), [], []
    for cell in notebook.cells:
        cells.append(cell)
        for output in cell.get("outputs", []):
            if "mclab" in output.get("metadata", {}):
                names.append(output.data["text/plain"].removeprefix("Lab ").partition("(")[0])
                peer = f"_ = benchmarks.in_kernel.under_interact({names[-1]})"
                cells.append(
                    nbformat.v4.new_code_cell(f"{importing('benchmarks.in_kernel')}\n{peer}")
                )
    notebook.cells = cells
    return notebook, names


def main() -> None:
    print(
        "| Lab | Key: mclab, ms | interact, ms | Ratio | Drag: mclab, ms | interact, ms"
        " | Pictures after the drag | Blank frames |\n|:--|--:|--:|--:|--:|--:|--:|--:|"
    )
    ratios = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(Path(scratch)) as server,
        chromium() as browser,
    ):
        for chapter in chapters.chosen():
            notebook, names = with_peers(chapter)
            nbformat.write(notebook, server.folder / chapter.name)
            tab = Tab(browser, server, chapter.name)
            tab.run_all()
            results = []
            for cell in tab.cells():
                tab.page.wait_for_timeout(100)
                results += [measure(tab, box) for box in cell.locator(".mclab-lab, .peer").all()]
            tab.close()
            for name, ours, peer in zip(names, results[::2], results[1::2], strict=True):
                ratios.append(peer.key_ms / ours.key_ms)
                print(
                    f"| {chapter.stem[:2]} {name} | {ours.key_ms:.0f} | {peer.key_ms:.0f}"
                    f" | {ratios[-1]:.1f} | {ours.drag_ms:.0f} | {peer.drag_ms:.0f}"
                    f" | {ours.pictures_after_drag} | {ours.blank_frames} |",
                    flush=True,
                )
    print(f"\nMedian ratio: {statistics.median(ratios):.1f}")


if __name__ == "__main__":
    main()
