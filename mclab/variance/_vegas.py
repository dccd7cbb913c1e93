"""VEGAS: importance sampling from a product of step densities that it learns. See chapter 10.

Each axis is cut into B bins of equal probability, so the density is 1 / (B × width) in each. A pass
samples from that grid, and then moves the edges to make the bins narrow where f is large.
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from mclab._core import Floats, Integers, arguments
from mclab._core.streams import Streams
from mclab.variance._integrand import Integrand
from mclab.variance._plain import Means, Method
from mclab.variance._stratified import Stratified

_POINTS_PER_BIN = 10
_MOST_BINS = 1000
# One pass is poor evidence that a region is empty. So each new density keeps a part of the last
# one, and a part of the uniform density, which bounds the weights.
_KEPT_FRACTION = 0.3
_UNIFORM_FRACTION = 0.01
# The noise of all the axes multiplies in the weights. Up to the first of these dimensions it is
# worth following any hint of a peak. From the second on, only clear evidence moves the grid.
_SHRINKAGE_DIMENSIONS = 8, 48
_MOST_SHRINKAGE = 1.5


def _through_the_grid(f: Integrand, edges: Floats, y: Floats) -> tuple[Floats, Integers]:
    """f(x) / q(x) at the points x that the uniforms y map to, and the bins that they lie in.

    `edges` has a row for each axis. The bins are numbered through all the axes.
    """
    d = len(edges)
    bins = edges.shape[1] - 1
    position = y * bins
    index = np.minimum(position.astype(np.intp), bins - 1)
    position -= index
    index += bins * np.arange(d)
    widths = np.diff(edges).ravel()[index]
    x = edges[:, :-1].ravel()[index] + position * widths
    weights = (widths * bins).prod(axis=1)
    return f(f.from_uniforms(x)) * weights, index


def _refined(edges: Floats, mean_squares: Floats) -> Floats:
    """Give each old bin a new probability, then cut bins of equal probability again."""
    if not mean_squares.any():
        return edges
    bins = mean_squares.shape[1]
    padded = np.pad(mean_squares, ((0, 0), (1, 1)), mode="edge")
    smoothed = padded[:, :-2] + mean_squares + padded[:, 2:]
    # The best probability goes as the root of the mean square. A second root damps the noise.
    wanted = smoothed**0.25
    new_fraction = 1 - _KEPT_FRACTION - _UNIFORM_FRACTION
    probabilities = new_fraction * wanted / wanted.sum(axis=1, keepdims=True)
    probabilities += _KEPT_FRACTION / bins + _UNIFORM_FRACTION * np.diff(edges)
    cdf = np.pad(np.cumsum(probabilities, axis=1), ((0, 0), (1, 0)))
    cdf /= cdf[:, -1:]
    levels = np.linspace(0, 1, bins + 1)
    return np.array([np.interp(levels, *axis) for axis in zip(cdf, edges, strict=True)])


@dataclass(frozen=True)
class Vegas(Method):
    """VEGAS, for `method=`. It suits peaks whose shape is close to a product over the axes.

    Parameters
    ----------
    bins : int, optional
        The number of bins on each axis. By default it grows with `n`, up to 1,000.
    passes : int, default 10
        How many times the edges of the bins are moved.
    training : float, default 0.3
        The fraction of `n` that those passes take.

    Notes
    -----
    It samples from a product of step densities, and averages f(x) / q(x) (chapter 10)::

        q(x) = q₁(x₁) ... q_d(x_d),    q_k = 1 / (bins × width) in each bin of axis k.

    After the training the grid is frozen, and the rest of `n` gives a stratified estimate.
    Training samples are not reused, so there is no bias. It learns little in over 50 dimensions.
    If the training misses a peak, the interval covers too rarely. So it does for a peak that is
    tiny beside the box, whose thin tails end up in two huge bins. It runs on the calling thread.

    A pass averages the mean squares of neighbouring bins, and takes their fourth roots to damp the
    noise. The new density is 69% that, 30% the old density and 1% uniform. More passes need not
    help: they pull the outer bins into the tails of a peak, and can raise the variance. That is
    worst with few bins.

    References
    ----------
    G. P. Lepage, "A New Algorithm for Adaptive Multidimensional Integration", Journal of
    Computational Physics 27, 1978.

    Examples
    --------
    >>> import mclab
    >>> def peak(x):
    ...     return np.exp(-100 * ((x - 0.5) ** 2).sum(axis=1)) * (100 / np.pi) ** 2
    >>> e = mclab.integrate(peak, [(0, 1)] * 4, n=1e5, method=Vegas(passes=8), rng=0)
    >>> abs(e.value - 1) < 4 * e.stderr < 0.01
    True
    """

    _: KW_ONLY
    bins: int | None = None
    passes: int = 10
    training: float = 0.3

    def _means(self, f: Integrand, n: int, streams: Streams) -> Means:
        per_pass = int(self.training * n / self.passes)
        per_bin = _POINTS_PER_BIN * max(1, f.d // 8)
        bins = self.bins or max(1, min(per_pass // per_bin, _MOST_BINS))
        has_something_to_learn = bins > 1 and per_pass > 0
        passes = self.passes if has_something_to_learn else 0

        edges = np.tile(np.linspace(0, 1, bins + 1), (f.d, 1))
        for _ in range(passes):
            edges = _refined(edges, _mean_squares(f, edges, per_pass, streams))
        weighted = Integrand(f.d, lambda y: _through_the_grid(f, edges, y)[0])
        return replace(Stratified()._means(weighted, n - passes * per_pass, streams), n=n)

    def __post_init__(self) -> None:
        arguments.set_fields(
            self,
            bins=None if self.bins is None else arguments.count("bins", self.bins),
            passes=arguments.count("passes", self.passes),
            training=arguments.probability("training", self.training, 0.3),
        )


def _mean_squares(f: Integrand, edges: Floats, n: int, streams: Streams) -> Floats:
    """The mean square of the weighted values in each bin, up to a common factor."""
    all_bins = edges[:, 1:].size
    sums = np.zeros(all_bins)
    counts = np.zeros(all_bins)
    fourth_powers = 0.0
    scale = 0.0  # the largest value so far, so that no power of it overflows
    for seed, size in streams.blocks(n, f.block_size):
        rows, index = _through_the_grid(f, edges, seed.generator().random((size, f.d)))
        values = np.abs(rows[0])
        largest = values.max()
        if largest > scale:
            sums *= (scale / largest) ** 2
            fourth_powers *= (scale / largest) ** 4
            scale = largest
        squares = (values / (scale or 1)) ** 2
        fourth_powers += squares @ squares
        sums += np.bincount(index.ravel(), np.repeat(squares, f.d), all_bins)
        counts += np.bincount(index.ravel(), minlength=all_bins)
    variance_of_squares = fourth_powers / n - (sums.sum() / f.d / n) ** 2
    means = (sums / np.maximum(counts, 1)).reshape(f.d, -1)
    return _shrunk(means, variance_of_squares / n)


def _shrunk(means: Floats, squared_stderr: float) -> Floats:
    """Pull each axis's means together, by the part of their variance that noise would explain."""
    d, bins = means.shape
    shrinkage = np.interp(d, _SHRINKAGE_DIMENSIONS, [0, _MOST_SHRINKAGE])
    noise = shrinkage * max(squared_stderr, 0) * (bins - 1)
    variance = np.maximum(means.var(axis=1, keepdims=True), max(noise, np.finfo(float).tiny))
    return means + noise / variance * (means.mean(axis=1, keepdims=True) - means)
