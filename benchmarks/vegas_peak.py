"""VEGAS on a Gaussian peak in four dimensions, beside the vegas package at equal evaluations."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import mclab

SEEDS, BOX = 100, [(0, 1)] * 4
EXACT = math.erf(5) ** 4
Run = Callable[[Any, int, int], tuple[float, float]]


class Peak:
    """The integrand, which counts its evaluations."""

    calls = 0

    def __call__(self, x: Any) -> Any:
        self.calls += len(x)
        return np.exp(-100 * ((x - 0.5) ** 2).sum(axis=1)) * (100 / math.pi) ** 2


def by_mclab(f: Peak, n: int, seed: int) -> tuple[float, float]:
    e = mclab.integrate(f, BOX, n, method="vegas", rng=seed)
    return e.value, e.stderr


def by_package(f: Peak, n: int, seed: int, beta: float) -> tuple[float, float]:
    """The same ten passes on 30% of the budget. The rest goes on two more, which are kept."""
    import vegas

    draw = np.random.default_rng(seed).random
    integrator = vegas.Integrator(BOX, beta=beta, ran_array_generator=draw)
    batch = vegas.lbatchintegrand(lambda x: f(x))
    integrator(batch, nitn=10, neval=3 * n // 100)
    result = integrator(batch, nitn=2, neval=(n - f.calls) // 2)
    return result.mean, result.sdev


def measure(run: Run, n: int) -> tuple[float, float, float, float]:
    """The mean evaluations, the RMS error, the share within two reported errors, and seconds."""
    peaks, start = [Peak() for _ in range(SEEDS)], time.perf_counter()
    values, errors = np.array([run(f, n, seed) for seed, f in enumerate(peaks)]).T
    seconds, misses = time.perf_counter() - start, np.abs(values - EXACT)
    calls = sum(f.calls for f in peaks) / SEEDS
    return calls, math.sqrt(np.mean(misses**2)), float(np.mean(misses < 2 * errors)), seconds


def main() -> None:
    print(
        "| Budget | vegas package | Evaluations | RMS error: mclab | package | Ratio"
        " | Within 2 errors: mclab | package | Time ratio |\n|--:|:--|--:|--:|--:|--:|--:|--:|--:|"
    )
    for n in (10_000, 100_000, 1_000_000):
        for name, beta in [("stratification fixed", 0.0), ("adaptive", 0.75)]:
            try:
                calls, theirs, their_cover, their_time = measure(partial(by_package, beta=beta), n)
            except ModuleNotFoundError:
                raise SystemExit('This needs the peers: pip install -e ".[benchmark]"') from None
            # The package fills whole hypercubes, and so may use less than its budget.
            calls, ours, cover, seconds = measure(by_mclab, round(calls))
            print(
                f"| {n:,} | {name} | {calls:,.0f} | {ours:.1e} | {theirs:.1e} | {ours / theirs:.2f}"
                f" | {cover:.0%} | {their_cover:.0%} | {seconds / their_time:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
