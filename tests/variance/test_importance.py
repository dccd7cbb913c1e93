import math
import warnings
from functools import partial

import numpy as np
import pytest
from scipy import stats

from mclab import variance
from mclab.variance import Density, importance
from tests.support.honesty import assert_honest, assert_variance

NORMAL = stats.norm()


def bell(shift):
    return Density(lambda x: shift - (x**2).sum(axis=1) / 2)


def assert_near(e, exact):
    low, high = e.interval(1 - 1e-6)
    assert low < exact < high and e.stderr < 0.05 * abs(exact)


def test_a_tilted_tail_has_the_variance_of_the_formula():
    runs = [importance(lambda x: x > 5, NORMAL, stats.norm(5), 5000, rng=s) for s in range(300)]
    assert_honest(runs, NORMAL.sf(5))
    assert_variance(runs, math.exp(25) * NORMAL.sf(10) - NORMAL.sf(5) ** 2)


def test_log_weights_reach_where_densities_underflow():
    assert_near(importance(lambda x: x > 36, NORMAL, stats.norm(36), 1e5, rng=0), NORMAL.sf(36))
    shift = 4 / math.sqrt(2000)
    e = importance(lambda x: x.mean(axis=1) > shift, NORMAL, stats.norm(shift), 4000, d=2000, rng=0)
    assert_near(e, NORMAL.sf(4))


def test_the_diagnostics_are_those_of_the_samples():
    seen = []
    e = importance(lambda x: seen.append(x[:, 0]) or x, NORMAL, stats.norm(1, 2), 40_000, rng=0)
    x = np.concatenate(seen)
    w = NORMAL.pdf(x) / stats.norm(1, 2).pdf(x)
    t = np.abs(x) * w
    assert (e.value, e.stderr) == pytest.approx((np.mean(x * w), stats.sem(x * w)))
    assert e.effective_n == pytest.approx(w.sum() ** 2 / (w @ w))
    assert e.effective_terms == pytest.approx(t.sum() ** 2 / (t @ t))
    assert e.largest_share == pytest.approx(t.max() ** 2 / (t @ t))


@pytest.mark.parametrize("shift", [0, -5000, 5000])
def test_self_normalising_needs_no_constant(shift):
    seen = []

    def f(x):
        return seen.append(x[:, 0]) or x**2

    e = importance(f, bell(shift), stats.laplace(), 40_000, self_normalised=True, rng=0)
    x = np.concatenate(seen)
    w = np.exp(np.abs(x) - x**2 / 2)
    w /= w.sum()
    assert e.value == pytest.approx(w @ x**2)
    assert e.stderr == pytest.approx(np.linalg.norm(w * (x**2 - e.value)), rel=1e-4)
    assert_near(e, 1)


@pytest.mark.parametrize(
    ("target", "proposal", "exact"),
    [
        (stats.poisson(2), stats.poisson(3), 6),
        (stats.Normal(), stats.Normal(mu=0, sigma=2), 1),
        (stats.norm([0, 1]), stats.t(5), 3),
        (stats.multivariate_normal([0, 1], [[1, 0.5], [0.5, 1]]), stats.t(5), 3),
        (NORMAL, stats.multivariate_t([0, 0, 0], df=4), 3),
        (NORMAL, Density(lambda x: -abs(x) - np.log(2), lambda rng, n: rng.laplace(size=n)), 1),
    ],
)
@pytest.mark.parametrize("n", [5000, 2**14 + 1])
def test_every_kind_of_law(target, proposal, exact, n):
    assert_near(importance(lambda x: (x**2).sum(axis=1), target, proposal, n, rng=0), exact)


def test_f_need_not_be_defined_where_the_target_is_zero():
    assert_near(importance(np.log, stats.expon(), stats.cauchy(), 1e5, rng=0), -np.euler_gamma)


@pytest.mark.parametrize(
    "options",
    [{"method": "stratified"}, {"method": "sobol"}, {"control": (lambda x: x > 3, NORMAL.sf(3))}],
)
def test_it_combines_with_other_methods_for_a_further_gain(options):
    run = partial(importance, lambda x: x * (x > 3), NORMAL, stats.norm(3), 2**14, rng=0)
    assert_near(run(**options), NORMAL.pdf(3))
    assert run(**options).stderr < run().stderr / 3


def share_warned(f, proposal, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for seed in range(100):
            importance(f, NORMAL, proposal, 2000, rng=seed, **options)
    assert all("weights dominate" in str(w.message) and w.filename == __file__ for w in caught)
    return len(caught) / 100


def test_a_light_tail_gets_a_warning_and_a_good_proposal_does_not():
    assert share_warned(np.square, stats.norm(0, 0.5)) > 0.9
    assert share_warned(np.square, stats.norm(0, 1.5)) == 0
    assert share_warned(lambda x: x > 5, stats.norm(5)) == 0
    assert share_warned(lambda x: x > 5, stats.norm(5), self_normalised=True) > 0.9


def test_a_sample_of_zeros_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="All 100 weighted samples were zero"):
        importance(lambda x: x > 9, NORMAL, NORMAL, 100, rng=0)


def test_the_proposal_must_cover_the_integrand_but_not_the_target():
    tail = stats.expon(4, 1 / 4)
    assert_near(importance(lambda x: x > 4, NORMAL, tail, 1000, rng=0), NORMAL.sf(4))
    for f, options in [(lambda x: x > 3.8, {}), (lambda x: x > 4, {"self_normalised": True})]:
        with pytest.raises(ValueError, match="proposal is zero at"):
            importance(f, NORMAL, tail, 1000, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"target": NORMAL.pdf}, "variance.Density"),
        ({"proposal": bell(0)}, "able to draw"),
        ({"proposal": stats.t}, r"write stats.t\(df\)"),
        ({"proposal": stats.poisson(1)}, "both discrete"),
        ({"proposal": stats.multivariate_normal([0]), "method": "sobol"}, "must be 'plain'"),
        ({"target": stats.norm([0, 0]), "proposal": stats.norm([0, 0, 0])}, "2 from target"),
        ({"target": Density(lambda x: x + np.nan)}, "log density of target: 100 of 100"),
        ({"target": Density(np.sum)}, "log density of target has shape"),
        ({"target": bell(5000)}, "self_normalised=True"),
        ({"target": Density(lambda x: x - np.inf), "self_normalised": True}, "zero at every"),
        ({"proposal": Density(np.abs, lambda rng, n: np.ones(3))}, "drew shape"),
        ({"self_normalised": True, "control": (np.sin, 0)}, "no control"),
        ({"n": 0}, "n must be"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        variance.importance(
            **{"f": np.cos, "target": NORMAL, "proposal": NORMAL, "n": 100} | change
        )


def test_a_thin_gap_at_the_edge_of_the_proposal_is_found():
    with pytest.raises(ValueError, match="proposal is zero at"):
        importance(lambda x: x > 3.999, NORMAL, stats.expon(4, 1 / 4), 1000)
    with pytest.raises(ValueError, match=r"proposal is zero at x = \[31"):
        importance(lambda x: x > 25, stats.poisson(2), stats.binom(30, 0.8), 1000)


def test_self_normalising_survives_strata_that_begin_in_a_far_tail():
    narrow = Density(lambda x: -(((x - 2) / 0.02) ** 2) / 2)
    options = {"self_normalised": True, "method": "stratified", "rng": 0}
    assert_near(importance(lambda x: x, narrow, "normal", 1e5, **options), 2)


def test_self_normalising_keeps_the_spread_of_a_large_mean():
    near, far = (
        importance(lambda x, c=c: c + x, bell(0), stats.t(3), 5000, self_normalised=True, rng=0)
        for c in (0, 1e9)
    )
    assert (far.value - 1e9, far.stderr) == pytest.approx((near.value, near.stderr), abs=1e-6)


def test_a_density_may_be_infinite_at_its_edge():
    assert_near(
        importance(lambda x: x, stats.beta(0.5, 0.5), stats.beta(0.2, 0.2), 1e5, rng=0), 0.5
    )


def test_an_answer_too_small_for_a_float_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="too small for a float"):
        importance(lambda x: x > 40, "normal", stats.norm(40), 1e4, rng=0)


def test_a_short_healthy_run_gets_no_warning_and_a_control_reports_its_coefficient():
    for seed in range(100):
        e = importance(np.square, "normal", stats.norm(0, 1.5), 30, rng=seed)
    assert e.coefficients == ()
    e = importance(lambda x: 2 * x, "normal", stats.t(3), 1000, control=(lambda x: x, 0), rng=0)
    assert e.coefficients == pytest.approx([2])
