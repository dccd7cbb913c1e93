"""Variances and integrals that are known by formula, by quadrature or from the literature."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import integrate, stats

import mclab
from mclab import variance
from tests.support.honesty import assert_honest, assert_variance

CALL, CALL_VARIANCE = 10.4505835722, 14.7194040911**2


def discounted_share(z):
    return 100 * np.exp(-0.02 + 0.2 * z)


def base_call(z):
    return np.maximum(discounted_share(z) - 100 * math.exp(-0.05), 0)


def many(run, seeds=200):
    return [run(rng=seed) for seed in range(seeds)]


@pytest.mark.parametrize(
    ("options", "gain"),
    [
        ({}, 1),
        ({"method": "antithetic"}, 2.00399878755),
        ({"control": (discounted_share, 100)}, 6.88268953457),
        ({"control": (discounted_share, 100), "pilot": 10_000}, 6.88268953457 / 2),
    ],
)
def test_the_gains_on_the_base_call(options, gain):
    runs = many(partial(variance.expectation, base_call, "normal", 20_000, **options))
    assert_variance(runs, CALL_VARIANCE / gain)
    assert_honest(runs, CALL)


def test_the_antithetic_error_comes_from_pair_means():
    runs = many(partial(variance.expectation, base_call, "normal", 1e5, method="antithetic"), 20)
    assert round(np.mean([e.stderr for e in runs]), 3) == 0.033  # not 0.047
    assert runs[0].degrees_of_freedom == 49_999


def test_the_coefficient_of_the_share():
    control = (discounted_share, 100)
    runs = many(partial(variance.expectation, base_call, "normal", 1e5, control=control), 50)
    b = mclab.Estimate.from_samples([e.coefficients[0] for e in runs])
    assert abs(b.value - 0.673614901274) < 4.5 * b.stderr < 0.001


@pytest.mark.parametrize(
    ("proposal", "expected"),
    [(stats.uniform(-2, 4), 0.212031162172), (stats.norm(), 0.212031162172 / 4.88213703824)],
)
def test_uniform_against_normal_sampling_of_the_normal_mass(proposal, expected):
    runs = many(partial(variance.importance, lambda x: abs(x) < 2, stats.norm(), proposal, 10_000))
    assert_variance(runs, expected)
    assert_honest(runs, 0.954499736104)


@pytest.mark.parametrize("allocation", ["proportional", [4, 2, 1, 1], "optimal"])
def test_the_variance_of_strata_is_the_sum_of_their_parts(allocation):
    edges = np.array([0, 0.5, 0.75, 0.95, 1])
    p = np.diff(edges)
    laws = [stats.uniform(low, width) for low, width in zip(edges, p, strict=False)]
    sd = np.sqrt([law.moment(16) - law.moment(8) ** 2 for law in laws])
    if allocation == "optimal":  # a fifth goes on the pilot, and a fifth of the rest in proportion
        shares = 0.8 * (0.2 * p + 0.8 * p * sd / (p @ sd))
    else:
        shares = p if allocation == "proportional" else np.array(allocation) / 8
    method = variance.Stratified(cuts=edges[1:-1], allocation=allocation)
    runs = many(partial(mclab.integrate, lambda x: x**8, (0, 1), 40_000, method=method), 100)
    assert_variance(runs, np.sum(p**2 * sd**2 / shares))


def keister(d, n, method, rng):
    def f(z):
        return math.pi ** (d / 2) * np.cos(np.linalg.norm(z, axis=1) / math.sqrt(2))

    return variance.expectation(f, "normal", n, d=d, method=method, rng=rng)


# Keister's (1996) integral, as listed in the tests of QMCPy (d = 1) and randtoolbox (d = 25).
@pytest.mark.parametrize(
    ("d", "published", "tolerance"), [(1, 1.380388447043143, 1e-14), (25, -1356914, 1)]
)
@pytest.mark.parametrize("method", ["sobol", "halton"])
def test_keisters_integral(method, d, published, tolerance):
    e = keister(d, 2**18, method, rng=0)
    low, high = e.interval(1 - 1e-5)
    assert low - tolerance < published < high + tolerance
    assert e.stderr < keister(d, 2**18, "plain", rng=0).stderr / 2


def test_sobol_error_falls_like_n_to_the_minus_three_halves_on_a_smooth_function():
    sizes = 16 * 2 ** np.arange(3, 9)
    exact = integrate.dblquad(lambda y, x: np.cos(x * y), 0, 1, 0, 1)[0]
    run = partial(
        mclab.integrate, lambda x: np.cos(x[:, 0] * x[:, 1]), [(0, 1)] * 2, method="sobol"
    )
    errors = [np.median([abs(e.value - exact) for e in many(partial(run, n), 25)]) for n in sizes]
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] < -1.2


@pytest.mark.parametrize(("method", "least_gain"), [("vegas", 1000), ("miser", 10)])
def test_the_adaptive_methods_find_a_peak(method, least_gain):
    def peak(x):
        return np.exp(-100 * ((x - [0.3, 0.5, 0.6, 0.7]) ** 2).sum(axis=1)) * (100 / np.pi) ** 2

    plain_variance = (50 / math.pi) ** 2 - 1
    runs = many(partial(mclab.integrate, peak, [(0, 1)] * 4, 1e5, method=method), 30)
    assert plain_variance / 1e5 / np.mean([(e.value - 1) ** 2 for e in runs]) > least_gain
