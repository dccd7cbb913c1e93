"""One row for all the labs, to follow a table with a row for each."""

import statistics
from typing import NamedTuple


class Timing(NamedTuple):
    lab: str
    ms: float
    peer_ms: float

    @property
    def ratio(self) -> float:
        return self.ms / self.peer_ms


def print_summary(timings: list[Timing]) -> None:
    times = sorted(timing.ms for timing in timings)
    slowest = max(timings, key=lambda timing: timing.ms)
    cells = [
        f"{len(timings)}",
        f"{statistics.median(times):.0f}",
        f"{times[int(0.9 * len(times))]:.0f}",
        f"{slowest.ms:.0f} ({slowest.lab})",
        f"{statistics.median(timing.peer_ms for timing in timings):.0f}",
        f"{statistics.median(timing.ratio for timing in timings):.2f}",
        f"{max(timing.ratio for timing in timings):.2f}",
    ]
    print(
        "\n| Labs | Median, ms | Nine in ten, ms | Slowest, ms | Peer's median, ms"
        " | Median ratio | Worst ratio |\n|--:|--:|--:|--:|--:|--:|--:|"
    )
    print("|", " | ".join(cells), "|")
