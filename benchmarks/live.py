"""The live book beside the same chapters in JupyterLab: the download, the waits and the redraws.

    python -m benchmarks.live BOOK [CHAPTER ...]

BOOK is a folder that `mclab export --live` wrote. Each visit starts with an empty cache.
"""

import argparse
import math
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import chapters
from benchmarks.browser import key_lags, lab_names
from benchmarks.summary import Timing, print_summary
from tests.support.book import read
from tests.support.jupyter import Tab, chromium, serving
from tests.support.live import PATIENCE_MS, LiveTab, hosting

SIZE = (1366, 1150)
_HAS_A_LIVE_LAB = """() => jupyterapp.shell.currentWidget.content.widgets
  .some(cell => cell.node.querySelector('.mclab-picture'))"""
_HAS_RUN = """() => [...jupyterapp.shell.currentWidget.model.cells]
  .every(cell => cell.executionState != 'running')"""


def seconds_until(tab: Tab, condition: str, since: float) -> float:
    tab.page.wait_for_function(condition, polling=100, timeout=PATIENCE_MS)
    return time.perf_counter() - since


def redraws(tab: Tab, chapter: Path) -> Iterator[float]:
    """For each lab, the median time from an arrow key to its picture."""
    labs = lab_names(read(chapter))
    for index, cell in enumerate(tab.cells()):
        if index in labs:
            lab = cell.locator(".mclab-lab")
            lab.evaluate("lab => lab.scrollIntoView({block: 'start'})")
            tab.page.wait_for_timeout(700)
            yield from key_lags(tab, [lab], patience_ms=4000)


def in_the_live_book(browser: Any, address: str, chapter: Path) -> tuple[list[float], list[float]]:
    """Seconds to the stills, to the first live lab and to the end; and the redraws."""
    tab = LiveTab(browser, f"{address}/{chapter.stem}.html", SIZE)
    tab.wait_until_it_says("Starting Python")
    waits = [time.perf_counter() - tab.clicked_at]
    waits.append(seconds_until(tab, _HAS_A_LIVE_LAB, tab.clicked_at))
    tab.wait_until_it_has_run()
    waits.append(time.perf_counter() - tab.clicked_at)
    lags = list(redraws(tab, chapter))
    tab.close()
    return waits, lags


def in_jupyterlab(browser: Any, server: Any, chapter: Path) -> tuple[list[float], list[float]]:
    """Seconds from opening the page to the first live lab and to the end; and the redraws."""
    began = time.perf_counter()
    tab = Tab(browser, server, chapter.name, SIZE)
    tab.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    waits = [seconds_until(tab, condition, began) for condition in (_HAS_A_LIVE_LAB, _HAS_RUN)]
    lags = list(redraws(tab, chapter))
    tab.close()
    return waits, lags


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("book", type=Path)
    chosen = chapters.chosen(parser)
    print(
        "| Chapter | Download, MB | Stills, s | First live lab, s | in JupyterLab"
        " | Whole chapter, s | in JupyterLab |\n|:--|--:|--:|--:|--:|--:|--:|"
    )
    timings = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(Path(scratch)) as server,
        hosting(parser.parse_args().book) as site,
        chromium() as browser,
    ):
        for chapter in chosen:
            site.bytes_sent = 0
            (stills, first, whole), lags = in_the_live_book(browser, site.address, chapter)
            (peer_first, peer_whole), peer_lags = in_jupyterlab(browser, server, chapter)
            cells = [site.bytes_sent / 1e6, stills, first, peer_first, whole, peer_whole]
            print(f"| {chapter.stem} |", " | ".join(f"{c:.0f}" for c in cells), "|", flush=True)
            names = lab_names(read(chapter)).values()
            for name, ours, peer in zip(names, lags, peer_lags, strict=True):
                if not math.isnan(ours + peer):
                    timings.append(Timing(f"{chapter.stem[:2]} {name}", ours, peer))
    print("\n| Lab | Key, ms | in JupyterLab | Ratio |\n|:--|--:|--:|--:|")
    for timing in timings:
        print(f"| {timing.lab} | {timing.ms:.0f} | {timing.peer_ms:.0f} | {timing.ratio:.1f} |")
    print_summary(timings)


if __name__ == "__main__":
    main()
