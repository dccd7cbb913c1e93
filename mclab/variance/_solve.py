"""Runs any method on any problem, with or without controls."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from mclab.estimation import Estimate, _inputs, _progress
from mclab.estimation._blocks import streams
from mclab.estimation._inputs import Floats
from mclab.variance._controls import controlled
from mclab.variance._independent import Antithetic, Method, Plain
from mclab.variance._miser import Miser
from mclab.variance._problem import Problem
from mclab.variance._replicated import Halton, LatinHypercube, Sobol
from mclab.variance._strata import Stratified
from mclab.variance._vegas import Vegas

METHODS: dict[str, Method] = {
    "plain": Plain(),
    "antithetic": Antithetic(),
    "stratified": Stratified(),
    "latin_hypercube": LatinHypercube(),
    "sobol": Sobol(),
    "halton": Halton(),
    "vegas": Vegas(),
    "miser": Miser(),
}


def method_from(method: Any, name: str = "method") -> Method:
    if isinstance(method, Method):
        return method
    if isinstance(method, type) and issubclass(method, Method):
        raise TypeError(f"{name} must be a word or an object: write {method.__name__}()")
    return METHODS[_inputs.one_of(name, method, METHODS)]


@contextmanager
def with_progress(problem: Problem, n: int) -> Iterator[Problem]:
    with _progress.bar(n) as progress:

        def evaluate(points: Floats) -> Floats:
            progress.update(len(points))
            return problem.evaluate(points)

        yield replace(problem, evaluate=evaluate)


def solve(problem: Problem, exact: Floats, n: Any, method: Any, pilot: Any, rng: Any) -> Estimate:
    """The mean of the first row. `exact` holds the known means of the others."""
    method, n, source = method_from(method), _inputs.count("n", n), streams(rng)
    pilot = 0 if pilot is None else _checked_pilot(pilot, n, len(exact))
    if len(exact) == 0:
        with with_progress(problem, n) as shown:
            means = method._run(shown, n, source)
        error = math.sqrt(means.covariance[0, 0]) if means.spare else math.inf
        unit = float(means.scale[0])
        return Estimate(
            unit * means.mean[0], unit * error, means.n, degrees_of_freedom=means.freedom
        )

    extremes = np.outer([np.inf, -np.inf], np.ones(1 + len(exact)))

    def evaluate(points: Floats) -> Floats:
        rows = problem.evaluate(points)
        extremes[0] = np.minimum(extremes[0], rows.min(axis=1))
        extremes[1] = np.maximum(extremes[1], rows.max(axis=1))
        return rows

    with with_progress(replace(problem, evaluate=evaluate), n) as shown:
        first = method._run(shown, pilot, source) if pilot else None
        means = method._run(shown, n - pilot, source)
    return controlled(means, exact, extremes, first)


def _checked_pilot(pilot: Any, n: int, controls: int) -> int:
    if not controls:
        raise TypeError(
            f"pilot fits the coefficients of controls; got pilot={pilot!r} but no control"
        )
    if (size := _inputs.count("pilot", pilot)) >= n:
        raise ValueError(f"pilot is a part of n, so it must be less than {n:,}; got {pilot!r}")
    return size
