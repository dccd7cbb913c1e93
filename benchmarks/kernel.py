"""Time of one redraw in the kernel, for every lab and for the same figure under interact."""

from benchmarks import chapters
from benchmarks.summary import Timing, print_summary
from tests.support.book import after_running, importing, read


def main() -> None:
    print("| Lab | mclab, ms | interact, ms | Ratio | Slowest corner, ms |\n|:--|--:|--:|--:|--:|")
    timings = []
    for chapter in chapters.chosen():
        with after_running(read(chapter), chapter.parent) as kernel:
            kernel.run(importing("benchmarks.in_kernel"))
            for name, ours, peer, slowest in kernel.value("benchmarks.in_kernel.time_labs()"):
                timing = Timing(f"{chapter.stem[:2]} {name}", ours * 1e3, peer * 1e3)
                timings.append(timing)
                cells = f"{timing.ms:.0f} | {timing.peer_ms:.0f} | {timing.ratio:.2f}"
                print(f"| {timing.lab} | {cells} | {slowest * 1e3:.0f} |", flush=True)
    print_summary(timings)


if __name__ == "__main__":
    main()
