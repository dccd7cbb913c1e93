"""Stratified sampling on any division of the unit cube into boxes."""

from dataclasses import dataclass

import numpy as np

from mclab.estimation._inputs import Floats
from mclab.variance._problem import Problem, Streams
from mclab.variance._tally import Counts, Tally


@dataclass(frozen=True)
class Cells:
    """One row for each box. The columns are the leading axes; any others are left whole."""

    low: Floats
    width: Floats

    @classmethod
    def grid(cls, edges: list[Floats]) -> "Cells":
        """From the edges on each axis. The last axis runs fastest."""

        def every_choice(axes: list[Floats]) -> Floats:
            return np.stack([part.ravel() for part in np.meshgrid(*axes, indexing="ij")], axis=1)

        return cls(every_choice([e[:-1] for e in edges]), every_choice([np.diff(e) for e in edges]))

    @property
    def masses(self) -> Floats:
        return self.width.prod(axis=1)

    def sample(self, problem: Problem, counts: Counts, streams: Streams) -> Tally:
        tally, axes = Tally(counts, self.masses), self.low.shape[1]
        for size in problem.blocks(int(counts.sum())):
            rng = next(streams)
            strata, sizes = tally.upcoming(size)
            low, width = (np.repeat(a[strata], sizes, axis=0) for a in (self.low, self.width))
            points = problem.from_uniforms(low + width * rng.random((size, axes)))
            if axes < problem.d:
                rest = Problem(problem.d - axes, problem.evaluate, problem.normal)
                points = np.hstack([points, rest.draw(rng, size)])
            tally.add(problem.evaluate(points))
        return tally


def share_out(n: int, shares: Floats, least: int) -> Counts:
    """Whole numbers that add up to n, none below `least`, and otherwise in the given shares."""
    # Topping up the smallest shares takes from the others, which may then need it too.
    order = np.sort(shares)
    rates = (n - least * np.arange(len(order))) / np.cumsum(order[::-1])[::-1]
    extra = np.maximum(rates.min() * shares - least, 0)
    spare = n - least * len(shares)
    ends = np.minimum(np.round(np.cumsum(extra)), spare).astype(np.int64)
    ends[-1] = spare
    return least + np.diff(ends, prepend=0)
