"""Long runs, cut into blocks that each have their own random stream."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from mclab.estimation import _inputs, _progress
from mclab.estimation._estimate import Estimate
from mclab.estimation._inputs import Floats
from mclab.estimation._moments import NO_SAMPLES, Moments
from mclab.estimation._workers import Team

# Part of what a seed means: another size would change every seeded result.
BLOCK_SIZE = 2**14

Sample = Callable[[np.random.Generator, int], Floats]


class Seed(NamedTuple):
    """The recipe for one stream. Unlike a generator, it gives the same numbers on a second try."""

    entropy: list[int]
    block: int
    bits: Any

    def stream(self) -> np.random.Generator:
        return np.random.Generator(
            self.bits(np.random.SeedSequence(self.entropy, spawn_key=[self.block]))
        )


class Streams(Iterator[np.random.Generator]):
    """Independent generators without end. The k-th depends only on `rng` and k."""

    def __init__(self, rng: Any, bits: Any = np.random.PCG64) -> None:
        # Drawing the entropy advances a Generator, so passing one twice gives two samples.
        self._entropy = _inputs.generator(rng).integers(2**32, size=4).tolist()
        self._blocks, self._bits = itertools.count(), bits

    def next_seed(self) -> Seed:
        return Seed(self._entropy, next(self._blocks), self._bits)

    def __next__(self) -> np.random.Generator:
        return self.next_seed().stream()

    def blocks(self, n: int, size: int) -> Iterator[tuple[Seed, int]]:
        """A seed and a size for each block. The sizes add up to n."""
        return ((self.next_seed(), min(size, n - start)) for start in range(0, n, size))


def moments_in_blocks(
    sample: Sample, n: int, source: Streams, progress: Any, team: Team
) -> Moments:
    """The moments of n checked samples, with the next stream of `source` for each block."""

    def summarise(block: tuple[Seed, int]) -> Moments:
        return Moments.of(sample(block[0].stream(), block[1]))

    total = NO_SAMPLES
    with team.results(summarise, source.blocks(n, BLOCK_SIZE)) as parts:
        for part in parts:
            total = total.merge(part)
            progress.update(part.n)
    return total


def mean_in_blocks(sample: Sample, n: int, rng: Any, team: Team) -> Estimate:
    """The mean of n checked samples."""
    with _progress.bar(n) as progress:
        total = moments_in_blocks(sample, n, Streams(rng), progress, team)
    return Estimate(total.mean, total.stderr, total.n)
