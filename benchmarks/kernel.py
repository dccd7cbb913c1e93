"""Time of one redraw in the kernel, for every lab and for the same figure under interact."""

import statistics

from benchmarks import chapters
from tests.support.book import after_running, importing, read


def main() -> None:
    print("| Lab | mclab, ms | interact, ms | Ratio | Slowest corner, ms |\n|:--|--:|--:|--:|--:|")
    ratios = []
    for chapter in chapters.chosen():
        with after_running(read(chapter), chapter.parent) as kernel:
            kernel.run(importing("benchmarks.in_kernel"))
            for name, ours, peer, slowest in kernel.value("benchmarks.in_kernel.time_labs()"):
                ratios.append(peer / ours)
                cells = f"{ours * 1e3:.0f} | {peer * 1e3:.0f} | {ratios[-1]:.1f}"
                print(f"| {chapter.stem[:2]} {name} | {cells} | {slowest * 1e3:.0f} |", flush=True)
    print(f"\nMedian ratio: {statistics.median(ratios):.1f}")


if __name__ == "__main__":
    main()
