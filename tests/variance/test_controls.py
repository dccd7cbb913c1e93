from functools import partial

import numpy as np
import pytest
from scipy import stats

import mclab
from mclab import variance
from tests.support.honesty import bias_in_errors

LINE, SQUARE = (lambda x: x, 1 / 2), (lambda x: x**2, 1 / 3)
run = partial(mclab.integrate, np.exp, (0, 1), n=1000, rng=0)


def test_the_estimate_is_the_intercept_of_a_least_squares_fit():
    seen = []
    e = mclab.integrate(
        lambda x: seen.append(x[:, 0]) or np.exp(x), (0, 1), 12, control=[LINE, SQUARE], rng=0
    )
    x = np.concatenate(seen)
    design = np.c_[np.ones(12), x - 1 / 2, x**2 - 1 / 3]
    fit, (squares,), *_ = np.linalg.lstsq(design, np.exp(x))
    error = np.sqrt(squares / 9 * np.linalg.inv(design.T @ design)[0, 0])
    assert (e.value, *e.coefficients) == pytest.approx(fit)
    assert e.stderr == pytest.approx(error)
    assert e.interval() == pytest.approx(stats.t.interval(0.95, 9, fit[0], error), rel=1e-9)


@pytest.mark.parametrize("pilot", [None, 256])
@pytest.mark.parametrize("method", ["plain", "stratified", "sobol"])
@pytest.mark.parametrize(
    "extra",
    [
        LINE,
        (lambda x: 1e9 * (x + x**2), 5e9 / 6),
        (lambda x: 0 * x + 0.1, 0.1),
        (lambda x: 0 * x, 0),
    ],
)
def test_a_collinear_or_constant_control_changes_nothing(extra, method, pilot):
    e, more = (
        run(control=[LINE, SQUARE, *rest], method=method, pilot=pilot) for rest in ([], [extra])
    )
    assert more.value == pytest.approx(e.value, abs=e.stderr / 100)
    assert more.stderr == pytest.approx(e.stderr, rel=0.01)


def test_a_control_that_antithetics_cancel_is_left_out():
    e = run(method="antithetic", control=(lambda x: 0.3 * x - 0.15, 0))
    alone = run(method="antithetic")
    assert (e.value, e.stderr, *e.coefficients) == pytest.approx((alone.value, alone.stderr, 0))


def test_a_perfect_control_gives_the_answer_and_an_error_that_covers_rounding():
    e = run(control=(lambda x: 3 * np.exp(x) + 1, 3 * np.e - 2))
    assert abs(e.value - (np.e - 1)) < e.stderr < 1e-8


def test_the_known_answer_is_an_integral_for_integrate_and_a_mean_for_expectation():
    integral = mclab.integrate(np.exp, (0, 4), 1000, control=(lambda x: x, 8), rng=0)
    mean = variance.expectation(np.exp, stats.uniform(0, 4), 1000, control=(lambda x: x, 2), rng=0)
    assert (integral.value, integral.stderr) == pytest.approx((4 * mean.value, 4 * mean.stderr))
    assert integral.coefficients == pytest.approx(mean.coefficients)


def test_a_fitted_coefficient_has_a_bias_and_a_pilot_has_none():
    def runs(n, pilot):
        options = {"control": (lambda z: z, 0), "pilot": pilot}
        return [variance.expectation(np.square, "normal", n, rng=s, **options) for s in range(2000)]

    assert bias_in_errors(runs(10, None), 1) > 10
    assert bias_in_errors(runs(20, 10), 1) < 4.5


@pytest.mark.parametrize("method", ["plain", "antithetic", "sobol"])
def test_a_wrong_known_answer_gets_a_warning_at_the_readers_line(method):
    with pytest.warns(RuntimeWarning, match=r"control\[1\] is .* from its known answer") as caught:
        run(control=[LINE, (lambda x: x**2, 1 / 2)], method=method)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"control": np.sin}, r"pair \(g, exact\)"),
        ({"control": (0.5, np.sin)}, r"pair \(g, exact\)"),
        ({"control": [np.sin, np.cos]}, "known answer of control"),
        ({"control": (np.sin, np.nan)}, "known answer of control"),
        ({"control": [LINE, (np.sum, 1)]}, r"control\[1\] returned the single number"),
        ({"control": (lambda x: x + np.inf, 1)}, "control: 1,000 of 1,000"),
        ({"pilot": 100}, "no control"),
        ({"control": LINE, "pilot": 1000}, "less than 1,000"),
        ({"control": LINE, "pilot": 2}, "more independent values.*Raise pilot"),
        ({"control": LINE, "n": 2}, "more independent values"),
    ],
)
def test_bad_controls_are_refused_by_name(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(**options)
