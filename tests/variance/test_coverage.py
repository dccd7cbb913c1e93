"""Every method, alone and with controls, on a smooth, a peaked and a discontinuous integrand."""

import math

import numpy as np
import pytest
from scipy import special, stats

import mclab
from mclab import variance
from tests.support.honesty import assert_honest, coverage, coverage_range

PEAK_SIDE = math.sqrt(math.pi) / 20 * (special.erf(4) + special.erf(6))
INTEGRANDS = {
    "smooth": (lambda x: np.exp(x.sum(axis=1)), 3, (math.e - 1) ** 3),
    "peaked": (lambda x: np.exp(-100 * ((x - 0.4) ** 2).sum(axis=1)), 2, PEAK_SIDE**2),
    "discontinuous": (lambda x: x.sum(axis=1) < 1.5, 4, (1.5**4 - 4 * 0.5**4) / 24),
}
WORDS = "plain antithetic stratified latin_hypercube sobol halton vegas miser".split()  # noqa: SIM905
METHODS = {word: word for word in WORDS} | {
    "optimal": variance.Stratified(allocation="optimal"),
    "given": variance.Stratified(cuts=[0.2, 0.5], allocation=[1, 3, 1]),
}
each_integrand_if_full = pytest.mark.parametrize(
    "integrand",
    [
        "discontinuous",
        *(pytest.param(name, marks=pytest.mark.full) for name in ("smooth", "peaked")),
    ],
)


def runs(integrand, seeds, **options):
    f, d, exact = INTEGRANDS[integrand]
    return [mclab.integrate(f, [(0, 1)] * d, 4096, rng=s, **options) for s in range(seeds)], exact


def controls(integrand):
    d = INTEGRANDS[integrand][1]
    return [(lambda x: x.sum(axis=1), d / 2), (lambda x: (x**2).sum(axis=1), d / 3)]


@each_integrand_if_full
@pytest.mark.parametrize("method", METHODS)
def test_a_method_alone(method, integrand):
    assert_honest(*runs(integrand, 400, method=METHODS[method]))


@each_integrand_if_full
@pytest.mark.parametrize("method", WORDS)
def test_a_method_with_controls(method, integrand):
    assert_honest(*runs(integrand, 200, method=method, control=controls(integrand)))


@each_integrand_if_full
@pytest.mark.parametrize("method", ["plain", "antithetic", "sobol"])
def test_controls_from_a_pilot(method, integrand):
    assert_honest(*runs(integrand, 200, method=method, control=controls(integrand), pilot=2048))


@each_integrand_if_full
@pytest.mark.parametrize(
    "options",
    [{}, {"self_normalised": True}, {"method": "sobol"}],
    ids=["plain", "self-normalised", "sobol"],
)
def test_importance_sampling(options, integrand):
    f, d, exact = INTEGRANDS[integrand]
    laws = stats.uniform(), stats.truncnorm(-0.8, 1.2, loc=0.4, scale=0.5)
    seeds = 200 if "method" in options else 400
    found = [variance.importance(f, *laws, 4096, d=d, rng=s, **options) for s in range(seeds)]
    assert_honest(found, exact)


@pytest.mark.parametrize("method", [variance.Stratified(256), "latin_hypercube", "sobol"])
@pytest.mark.parametrize("sliver", [0.01, 0.03, 0.1])
def test_a_jump_near_the_edge_of_its_cell_never_gives_an_error_of_zero(method, sliver):
    jump = (80 + sliver) / 256
    found = [
        mclab.integrate(lambda x: x < jump, (0, 1), 4096, method=method, rng=s) for s in range(200)
    ]
    assert coverage(found, jump) >= coverage_range(found)[0]
    assert min(e.stderr for e in found) > 1e-4


def test_vegas_does_not_learn_noise_in_many_dimensions():
    def run(method, seed):
        return mclab.integrate(
            lambda x: np.exp(x.sum(axis=1) / 4), [(0, 1)] * 64, 4096, method=method, rng=seed
        )

    found = [run("vegas", seed) for seed in range(200)]
    assert_honest(found, (4 * math.expm1(1 / 4)) ** 64)
    assert max(e.stderr for e in found) < 2 * run("plain", 0).stderr


@pytest.mark.parametrize("method", ["sobol", "halton", "latin_hypercube"])
def test_a_control_on_replicates_of_an_unbounded_payoff_leaves_no_visible_bias(method):
    options = {"method": method, "control": (lambda z: np.exp(0.2 * z - 0.02), 1)}
    found = [
        variance.expectation(
            lambda z: np.maximum(np.exp(0.2 * z - 0.02) - 1, 0), "normal", 4096, rng=s, **options
        )
        for s in range(200)
    ]
    assert_honest(found, 2 * special.ndtr(0.1) - 1)


def mean_of(f, law, exact, d=1):
    return lambda **options: variance.expectation(f, law, 4096, d=d, **options), exact


UNBOUNDED = {
    "exp": mean_of(np.exp, "normal", math.exp(0.5)),
    "minus exp": mean_of(lambda z: -np.exp(z), "normal", -math.exp(0.5)),
    "square": mean_of(np.square, "normal", 1),
    "kink": mean_of(lambda z: np.maximum(z - 1, 0), "normal", stats.norm.pdf(1) - stats.norm.sf(1)),
    "exp in 4-D": mean_of(lambda z: np.exp(z.sum(axis=1) / 2), "normal", math.exp(0.5), d=4),
    "exponential": mean_of(np.square, stats.expon(), 2),
    "logarithm": mean_of(np.log, "uniform", -1),
}


@pytest.mark.parametrize(
    ("name", "method", "seeds"),
    [
        ("exp", "sobol", 400),
        *(
            pytest.param(name, method, 1000, marks=pytest.mark.full)
            for name in UNBOUNDED
            for method in ["sobol", "halton", "latin_hypercube"]
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:One sample dominates")  # as it may, once in some thousand runs
def test_replicates_of_an_unbounded_integrand_cover(name, method, seeds):
    run, exact = UNBOUNDED[name]
    found = [run(method=method, rng=seed) for seed in range(seeds)]
    assert coverage(found, exact) >= coverage_range(found)[0]


def test_the_interval_reaches_further_towards_the_tail_and_only_there():
    for name, tail_end in [("exp", 1), ("minus exp", 0)]:
        e = UNBOUNDED[name][0](method="sobol", rng=0)
        symmetric = stats.t.interval(0.95, 15, e.value, e.stderr)
        assert e.interval()[1 - tail_end] == pytest.approx(symmetric[1 - tail_end], rel=1e-12)
        assert 0.5 < abs(e.interval()[tail_end] - symmetric[tail_end]) / e.stderr < 1.3
