"""Summaries of importance weights, kept in logarithms so that none overflows."""

import math

import numpy as np

from mclab.estimation._inputs import Floats


class LogSums:
    """The sum, the sum of squares and the largest of many numbers, given by their logarithms."""

    def __init__(self) -> None:
        self.largest = -math.inf
        self._sum = self._squares = 0.0  # in units of the largest

    def add(self, logs: Floats) -> None:
        largest = max(self.largest, float(logs.max()))
        if largest == -math.inf:
            return
        shrink, numbers = math.exp(self.largest - largest), np.exp(logs - largest)
        self._sum = self._sum * shrink + float(numbers.sum())
        self._squares = self._squares * shrink**2 + float(np.square(numbers).sum())
        self.largest = largest

    @property
    def effective_n(self) -> float:
        """Kish's effective sample size: the square of the sum, over the sum of the squares."""
        return self._sum**2 / self._squares if self._squares else 0.0

    @property
    def largest_share(self) -> float:
        """The part of the sum of squares that the largest number gives."""
        return 1 / self._squares if self._squares else 1.0
