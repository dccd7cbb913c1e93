"""Batches that grow until the confidence interval is short enough."""

import math
import warnings
from typing import Any

from scipy import special

from mclab.estimation import _progress
from mclab.estimation._blocks import Sample, Streams, moments_in_blocks
from mclab.estimation._estimate import Estimate
from mclab.estimation._moments import NO_SAMPLES, Moments
from mclab.estimation._workers import Team

_GROWTH_CAP = 16
# A variance is believed only if no sample gives more of it than this. For a rare event, that
# means having seen it at least ten times.
_LARGEST_SHARE = 0.1
# No run is given up early on the evidence of a smaller batch.
_LONG_BATCH = 500_000


def mean_to_tolerance(
    sample: Sample, tol: float, level: float, first_batch: int, budget: int, rng: Any, team: Team
) -> Estimate:
    history: list[Estimate] = []
    pooled, size, source, trouble = NO_SAMPLES, min(first_batch, budget), Streams(rng), ""
    with _progress.bar(size) as progress:
        while not trouble:
            progress.total = pooled.n + size
            batch = moments_in_blocks(sample, size, source, progress, team)
            pooled = pooled.merge(batch)
            history.append(Estimate(batch.mean, batch.stderr, batch.n))
            needed = _samples_needed(batch, tol, level)
            if needed < batch.n and batch.largest_share <= _LARGEST_SHARE:
                return Estimate(batch.mean, batch.stderr, batch.n, history=tuple(history))
            trouble = _reason_to_give_up(batch, pooled, needed, tol, level, budget)
            size = min(_next_size(batch.n, needed), budget - pooled.n)
    result = Estimate(pooled.mean, pooled.stderr, pooled.n, history=tuple(history), converged=False)
    warnings.warn(
        f"tol = {tol:g} is not assured: {trouble} The estimate so far is {result}.",
        RuntimeWarning,
        stacklevel=3,
    )
    return result


def _samples_needed(batch: Moments, tol: float, level: float) -> float:
    """The size at which the half-width would be `tol`. A constant batch is no evidence."""
    if batch.spread == 0:
        return math.inf
    excess = -float(special.stdtrit(batch.n - 1, (1 - level) / 2)) * batch.stderr / tol
    return batch.n * excess * excess


def _next_size(size: int, needed: float) -> int:
    wanted = min(max(needed, 2 * size), _GROWTH_CAP * size)
    # The cap comes last: rounding up could otherwise nearly double it.
    return min(2 ** math.ceil(math.log2(wanted)), _GROWTH_CAP * size)


def _reason_to_give_up(
    batch: Moments, pooled: Moments, needed: float, tol: float, level: float, budget: int
) -> str:
    spent, long = pooled.n >= budget, batch.n >= _LONG_BATCH
    if pooled.spread == 0:
        # An event this likely would have shown itself, with the confidence asked for.
        unseen = -math.log1p(-level) / pooled.n
        if spent or (long and unseen < tol):
            return (
                f"all {pooled.n:,} samples were equal. Either they are constant, or they vary with"
                f" a chance below {min(unseen, 1):.1g}."
            )
    hopeless = long and batch.spread > 0 and needed > 2 * budget
    if hopeless or (spent and pooled.largest_share <= _LARGEST_SHARE):
        return (
            f"it needs a batch of about {_samples_needed(pooled, tol, level):.1e} samples, for"
            f" which max_n = {budget:,} left no room. Raise tol or max_n, or reduce the variance."
        )
    if spent:
        return (
            f"max_n = {budget:,} is spent, and the variance still rests on a few samples. Raise"
            " max_n, and check that the true variance is finite."
        )
    return ""
