"""What a method is, and the two that draw their points, or pairs of points, independently."""

from abc import ABC, abstractmethod

import numpy as np

from mclab.variance._problem import Problem, Streams
from mclab.variance._tally import Means, Tally


class Method(ABC):
    @abstractmethod
    def _run(self, problem: Problem, n: int, streams: Streams) -> Means:
        """Estimate the mean of each row, from n evaluations or the next size that suits."""


class Plain(Method):
    def _run(self, problem: Problem, n: int, streams: Streams) -> Means:
        tally = Tally(n)
        for size in problem.blocks(n):
            tally.add(problem.evaluate(problem.draw(next(streams), size)))
        return tally.means(n)


class Antithetic(Method):
    def _run(self, problem: Problem, n: int, streams: Streams) -> Means:
        pairs = (n + 1) // 2
        tally = Tally(pairs)
        for size in problem.blocks(pairs):
            points = problem.draw(next(streams), size)
            mirrored = problem.evaluate(problem.mirror(points))
            tally.add(np.add(problem.evaluate(points) / 2, mirrored / 2))
        return tally.means(2 * pairs)
