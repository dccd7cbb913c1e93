"""Stratified sampling. Chapter 9 teaches it.

The unit cube is divided into strata, which here are boxes. Stratum j has probability p_j, and gets
n_j samples, whose mean is Ȳ_j and whose variance is s_j². The estimate and its variance are

    Σ p_j Ȳ_j    and    Σ p_j² s_j² / n_j.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from mclab._core import Floats, Integers, arguments
from mclab._core.streams import Streams, StreamSeed
from mclab.estimation import RunningMoments, welch_degrees_of_freedom
from mclab.variance._integrand import Integrand
from mclab.variance._plain import Means, Method

_POINTS_PER_CELL = 16
_MOST_CELLS = 2**16  # by default, so that memory is flat in n
_PILOT_FRACTION = 0.2
# A stratum that looked constant in the pilot may not be, so this part stays proportional.
_PROPORTIONAL_FRACTION = 0.2


class StratifiedSample:
    """Takes `counts[j]` values from each stratum in turn, a block at a time, and keeps summaries.

    A stratum that lies inside a block is summarised at once. The first and the last in a block
    may go on in other blocks, so they go through running moments.
    """

    def __init__(self, counts: Integers, probabilities: Floats) -> None:
        self._counts = counts
        self._probabilities = probabilities
        self._ends = np.cumsum(counts)
        # Turns a stratum's sum of squared deviations into its term p² s² / n of the variance.
        self._factors = probabilities**2 / counts / np.maximum(counts - 1, 1)
        self._taken = 0
        self._unfinished = RunningMoments()
        self._stratum_means: list[Floats] = []
        self._terms: list[tuple[Floats, Floats]] = []  # sums of those terms, each with its scale
        self.deviations = np.zeros(len(counts))  # s_j, for the first row

    def means(self, evaluations: int) -> Means:
        """The stratified estimate of each row's mean, and the covariance of those estimates."""
        terms, scales = map(np.array, zip(*self._terms, strict=True))
        scale = scales.max(axis=0)
        covariance = np.einsum("kij,ki,kj->ij", terms, scales / scale, scales / scale)
        stratum_means = np.hstack(self._stratum_means) / scale[:, None]
        first = stratum_means[:, 0]  # measured from here, a constant comes out exactly
        mean = first + (stratum_means - first[:, None]) @ self._probabilities

        residual = int((self._counts - 1).sum())
        variances = (self._probabilities * self.deviations / scale[0]) ** 2 / self._counts
        if len(variances) > 1 and variances.any():
            effective = welch_degrees_of_freedom(variances, self._counts)
        else:
            effective = float(residual)
        return Means(mean, covariance, scale, evaluations, residual, effective)

    def strata_of(self, start: int, n: int) -> tuple[slice, Integers]:
        """The strata that n values from `start` on belong to, and how many belong to each."""
        first, last = np.searchsorted(self._ends, [start, start + n - 1], "right")
        strata = slice(first, last + 1)
        ends = self._ends[strata]
        starts = ends - self._counts[strata]
        sizes = np.minimum(ends, start + n) - np.maximum(starts, start)
        return strata, sizes.astype(np.intp)  # in a browser, NumPy refuses counts of 64 bits

    def add(self, rows: Floats) -> None:
        strata, sizes = self.strata_of(self._taken, rows.shape[1])
        self._taken += rows.shape[1]
        first, last = strata.start, strata.stop - 1
        self._add_part(first, rows[:, : sizes[0]])
        if last > first + 1:
            self._add_whole(slice(first + 1, last), rows[:, sizes[0] : -sizes[-1]])
        if last > first:
            self._add_part(last, rows[:, -sizes[-1] :])

    def _add_part(self, j: int, rows: Floats) -> None:
        moments = self._unfinished = self._unfinished.merge(RunningMoments.of(rows))
        if moments.n == self._counts[j]:
            self._unfinished = RunningMoments()
            self._stratum_means.append(moments.mean[:, None])
            variance = moments.squares[0, 0] / max(moments.n - 1, 1)
            self.deviations[j] = moments.scale[0] * math.sqrt(variance)
            self._terms.append((self._factors[j] * moments.squares, moments.scale))

    def _add_whole(self, strata: slice, rows: Floats) -> None:
        counts = self._counts[strata].astype(np.intp)
        starts = np.cumsum(counts) - counts
        scale = RunningMoments.scale_for(np.maximum(-rows.min(axis=1), rows.max(axis=1)))
        y = rows * (1 / scale[:, None])
        first = y[:, :1].copy()
        y -= first
        means = np.add.reduceat(y, starts, axis=1) / counts
        y -= np.repeat(means, counts, axis=1)
        self._stratum_means.append((first + means) * scale[:, None])
        variances = np.add.reduceat(y[0] ** 2, starts) / (counts - 1)
        self.deviations[strata] = scale[0] * np.sqrt(variances)
        weighted = y * np.repeat(self._factors[strata], counts)
        self._terms.append((weighted @ y.T, scale))


@dataclass(frozen=True)
class Cells:
    """Boxes in the unit cube, one in each row. The columns are the leading axes: any others are
    left whole."""

    low: Floats
    width: Floats

    @classmethod
    def grid(cls, edges: list[Floats]) -> Cells:
        """From the edges on each axis. The last axis runs fastest."""

        def every_choice(axes: list[Floats]) -> Floats:
            return np.stack([part.ravel() for part in np.meshgrid(*axes, indexing="ij")], axis=1)

        return cls(every_choice([e[:-1] for e in edges]), every_choice([np.diff(e) for e in edges]))

    @property
    def probabilities(self) -> Floats:
        return self.width.prod(axis=1)

    def sample(self, f: Integrand, counts: Integers, streams: Streams) -> StratifiedSample:
        """Evaluate f at `counts[j]` uniform points in each cell j."""
        sample = StratifiedSample(counts, self.probabilities)

        def blocks() -> Iterator[tuple[StreamSeed, Cells, Integers]]:
            for k, (seed, size) in enumerate(streams.blocks(int(counts.sum()), f.block_size)):
                strata, sizes = sample.strata_of(k * f.block_size, size)
                yield seed, Cells(self.low[strata], self.width[strata]), sizes

        with f.results(_values_in_cells, blocks()) as parts:
            for rows in parts:
                sample.add(rows)
        return sample


def _values_in_cells(f: Integrand, block: tuple[StreamSeed, Cells, Integers]) -> Floats:
    seed, cells, sizes = block
    rng = seed.generator()
    u = np.repeat(cells.width, sizes, axis=0)
    u *= rng.random(u.shape)
    u += np.repeat(cells.low, sizes, axis=0)
    points = f.from_uniforms(u)
    n, stratified_axes = u.shape
    if stratified_axes < f.d:
        other_axes = replace(f, d=f.d - stratified_axes).draw(rng, n)
        points = np.hstack([points, other_axes])
    return f(points)


@dataclass(frozen=True)
class Stratified(Method):
    """Stratified sampling, for `method=`. The strata divide the uniforms behind the inputs.

    Parameters
    ----------
    strata : int or sequence of int, optional
        A number of equal slices of the first axis, or one number for each leading axis. By default
        it is the finest grid that leaves 16 points in each cell, up to 65,536 cells. In many
        dimensions, only the first axes are then cut. With one input there are at most √n / 2
        strata, since a jump then lies in one stratum, whose points must give the whole error bar.
    cuts : sequence of float, optional
        Unequal slices of the first axis instead: as probabilities, not as values of the input.
    allocation : str or sequence of float, default "proportional"
        How the samples are divided: "proportional" to each stratum's probability, in the
        proportions of a list, or "optimal" (Neyman allocation). The last spends a fifth of `n` on
        a pilot run, which finds each stratum's standard deviation and is not reused. Its default
        grid is coarser, to suit the pilot. Every stratum gets at least two samples.

    Notes
    -----
    Stratum j has probability p_j, and its n_j samples have mean Ȳ_j and variance s_j². The
    estimate and its variance are (chapter 9)::

        Σ p_j Ȳ_j,    Σ p_j² s_j² / n_j.

    Optimal (Neyman) allocation takes n_j in proportion to p_j s_j. A fifth of its samples stay
    proportional, in case a stratum only looked constant. The interval uses Welch and
    Satterthwaite's degrees of freedom.

    A jump near the edge of a stratum may cut off a thin region that no point lands in. See
    `mclab.integrate` for the standard error that is then reported.

    References
    ----------
    A. B. Owen, Monte Carlo Theory, Methods and Examples, 2013, chapter 8.

    Examples
    --------
    >>> import mclab
    >>> method = Stratified(10, allocation="optimal")
    >>> e = mclab.integrate(lambda x: x**4, (0, 1), n=10_000, method=method, rng=0)
    >>> abs(e.value - 0.2) < 4 * e.stderr < 0.002
    True
    """

    strata: int | Sequence[int] | None = None
    _: KW_ONLY
    cuts: Sequence[float] | None = None
    allocation: str | Sequence[float] = "proportional"

    def _means(self, f: Integrand, n: int, streams: Streams) -> Means:
        cells = self._cells(f.d, n)
        p = cells.probabilities
        if len(p) == 1:
            counts = np.array([n])
        elif self.allocation == "optimal":
            pilot = int(_PILOT_FRACTION * n)
            deviations = cells.sample(f, allocate(pilot, np.ones(len(p))), streams).deviations
            counts = allocate(n - pilot, _neyman_proportions(p, deviations))
        elif self.allocation == "proportional":
            counts = allocate(n, p)
        else:
            counts = allocate(n, np.array(self.allocation))
        return cells.sample(f, counts, streams).means(n)

    def _cells(self, d: int, n: int) -> Cells:
        is_optimal = self.allocation == "optimal"
        fraction = _PILOT_FRACTION if is_optimal else 1
        shape = self._shape() or _default_shape(d, int(fraction * n) // 2 if is_optimal else n)
        if len(shape) > d:
            raise ValueError(f"strata has {len(shape)} axes, but the problem has d={d}")
        strata = math.prod(shape)
        if strata == 1:
            return Cells.grid([np.array([0.0, 1.0])])
        least = math.ceil(2 * strata / fraction)
        if n < least:
            raise ValueError(
                f"n must be at least {least:,} for {strata:,} strata, since each needs two samples"
                f" to show its spread; got {n:,}. Raise n, or use fewer strata."
            )
        if self.cuts is not None:
            return Cells.grid([np.array([0, *self.cuts, 1], dtype=float)])
        return Cells.grid([np.linspace(0, 1, slices + 1) for slices in shape])

    def _shape(self) -> list[int] | None:
        """The number of slices on each axis, if the reader chose them."""
        if self.cuts is not None:
            return [len(self.cuts) + 1]
        return None if self.strata is None else np.ravel(self.strata).tolist()

    def __post_init__(self) -> None:
        if self.strata is not None and self.cuts is not None:
            raise TypeError(f"give strata or cuts, not both; got {self.strata!r} and {self.cuts!r}")
        if self.strata is not None:
            given = np.array(self.strata, dtype=object).ravel().tolist() or [self.strata]
            arguments.set_fields(self, strata=tuple(arguments.count("strata", k) for k in given))
        if self.cuts is not None:
            cuts = arguments.real_array("cuts", self.cuts).ravel()
            if not (np.diff([0, *cuts, 1]) > 0).all():
                raise ValueError(
                    "cuts must be probabilities that increase strictly between 0 and 1, such as"
                    f" [0.5, 0.9]; got {self.cuts!r:.60}"
                )
            arguments.set_fields(self, cuts=tuple(cuts.tolist()))
        arguments.set_fields(self, allocation=self._checked_allocation())

    def _checked_allocation(self) -> str | tuple[float, ...]:
        if isinstance(self.allocation, str):
            return arguments.one_of("allocation", self.allocation, ["proportional", "optimal"])
        proportions = arguments.real_array("allocation", self.allocation).ravel()
        if not (np.isfinite(proportions) & (proportions > 0)).all():
            raise ValueError(
                "allocation must give every stratum a positive share, or part of the mean would"
                f" be left out; got {self.allocation!r:.60}"
            )
        shape = self._shape()
        if shape is None or len(proportions) != math.prod(shape):
            raise ValueError(
                f"allocation has {len(proportions)} shares, so give strata or cuts that make as"
                f" many strata; got strata={self.strata!r} and cuts={self.cuts!r}"
            )
        return tuple(proportions.tolist())


def _neyman_proportions(p: Floats, deviations: Floats) -> Floats:
    if not deviations.any():
        return p
    best = p * (deviations / deviations.max())
    return _PROPORTIONAL_FRACTION * p + (1 - _PROPORTIONAL_FRACTION) * best / best.sum()


def allocate(n: int, proportions: Floats, least: int = 2) -> Integers:
    """Whole numbers that add up to n, none below `least`, and otherwise in these proportions."""
    proportions = proportions / proportions.max()
    # Topping up the smallest strata takes from the others, which may then need it too.
    ascending = np.sort(proportions)
    rates = (n - least * np.arange(len(ascending))) / np.cumsum(ascending[::-1])[::-1]
    extra = np.maximum(rates.min() * proportions - least, 0)
    total_extra = n - least * len(proportions)
    ends = np.minimum(np.round(np.cumsum(extra)), total_extra).astype(np.int64)
    ends[-1] = total_extra
    return least + np.diff(ends, prepend=0)


def _default_shape(d: int, n: int) -> list[int]:
    """Slices per axis, as even as can be. Where they cannot be, the first axes get more."""
    cells = min(n // _POINTS_PER_CELL, _MOST_CELLS)
    if d == 1:  # on a line, a jump lies in a single cell, which must carry the whole error bar
        cells = min(cells, math.isqrt(n) // 2)
    cells = max(cells, 1)
    shape = [int(cells ** (1 / d) + 1e-9)] * min(d, cells.bit_length())
    for axis, slices in enumerate(shape):
        if math.prod(shape) // slices * (slices + 1) <= cells:
            shape[axis] += 1
    return shape
