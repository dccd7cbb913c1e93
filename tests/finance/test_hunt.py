"""Prices and Greeks over wide ranges of every parameter: each is within its error, or flagged."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from mclab import finance
from mclab.finance import Barrier, BlackScholes, exact_greek, exact_price
from mclab.variance._integrate import METHODS
from tests.support.markets import STYLES

NAMES = ["price", "delta", "gamma", "vega", "theta", "rho"]
CONTRACTS = ["european", "digital", "geometric", "barrier"]


def between(low, high):
    return st.integers(0, 1000).map(lambda k: low + (high - low) * k / 1000)


def log_between(low, high):
    return between(math.log(low), math.log(high)).map(math.exp)


@st.composite
def problems(draw):
    name = draw(st.sampled_from(NAMES))
    contract = draw(st.sampled_from(CONTRACTS))
    kind = draw(st.sampled_from(["call", "put"]))
    spot = draw(log_between(0.01, 1e4))
    vol = draw(log_between(0.002, 1.5))
    maturity = draw(log_between(0.002, 40))
    rate = draw(between(-0.05, 0.2))
    dividend = draw(between(0, 0.1))
    s = vol * math.sqrt(maturity)
    strike = spot * math.exp((rate - dividend) * maturity + s * draw(between(-4, 4)))

    market = BlackScholes(spot, rate, vol, dividend)
    if name == "price" and contract in ("european", "digital") and draw(st.booleans()):
        jump_rate = draw(log_between(1e-3, 10)) / maturity
        mark, width = draw(between(-1, 0.7)), draw(log_between(0.01, 1.2))
        if s > 0.01 and draw(st.booleans()):  # the Fourier integral is slow on less
            market = finance.LogUniformJumps(
                spot, rate, vol, jump_rate, mark, mark + width, dividend
            )
        else:
            market = finance.Merton(spot, rate, vol, jump_rate, mark, width, dividend)

    if contract == "geometric":
        dates = maturity * np.arange(draw(st.integers(0, 1)), 5) / 4
        option = finance.Asian(kind, strike, dates, "geometric")
    elif contract == "barrier":
        style = draw(st.sampled_from(STYLES))
        distance = s * draw(log_between(0.02, 4))
        barrier = spot * math.exp(distance if style.startswith("up") else -distance)
        option = Barrier(kind, strike, maturity, barrier, style)
    else:
        option = (finance.Digital if contract == "digital" else finance.European)(
            kind, strike, maturity
        )
    return name, option, market


def by_formula(name, option, market):
    """A barrier's Greeks are differences of its formula, well inside its shortest scale."""
    if name == "price":
        return exact_price(option, market)
    if not isinstance(option, Barrier):
        return exact_greek(name, option, market)
    t = option.maturity
    drift = abs(market.rate - market.dividend) + 1e-9
    s = min(market.vol * math.sqrt(t), 1)
    room = min(market.spot * min(s, market.vol**2 / drift), 50 * abs(market.spot - option.barrier))
    scale = {"theta": min(t, s / drift), "vega": market.vol, "rho": s / t}.get(name, room)

    def value(h):
        if name == "theta":
            return exact_price(replace(option, maturity=t - h), market)
        field = {"vega": "vol", "rho": "rate"}.get(name, "spot")
        return exact_price(option, replace(market, **{field: getattr(market, field) + h}))

    if name == "gamma":
        h = 3e-3 * scale
        return (value(h) - 2 * value(0) + value(-h)) / h**2
    h = 1e-4 * scale
    return (value(h) - value(-h)) / (2 * h)


def outcome(name, option, market, method, sampling, seed):
    """A result is right within 4.5 standard errors, give or take the rounding of a difference."""
    options = {"n": 8192, "rng": seed}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if name == "price":
            e = finance.price(option, market, method=sampling, **options)
        else:
            try:
                e = finance.greek(name, option, market, method=method, sampling=sampling, **options)
            except ValueError as error:
                assert "cannot give" in str(error)
                e = finance.greek(name, option, market, sampling=sampling, **options)
    if any(each.filename == __file__ for each in caught):
        return "flagged"
    exact = by_formula(name, option, market)
    size = 1 if isinstance(option, finance.Digital) else market.spot
    log_std = market.vol * math.sqrt(option._dates[-1])
    unit = size / {"delta": market.spot, "gamma": (market.spot * log_std) ** 2}.get(name, 1)
    is_difference = isinstance(option, Barrier) and name != "price"  # so `exact` is rounded too
    rounding = 1e-5 * abs(exact) + (1e-7 if is_difference else 1e-9) * unit
    low, high = e.interval(1 - 7e-6)
    return "right" if low - rounding <= exact <= high + rounding else f"{e}, and not {exact}"


@pytest.mark.parametrize("examples", [100, pytest.param(3000, marks=pytest.mark.full)])
@pytest.mark.parametrize("spread", ["independent", "even"])
def test_each_result_is_within_its_error_or_flagged(spread, examples):
    """Evenly spread points can hide a jump near the edge of a cell, and VEGAS can learn to avoid a
    narrow peak. So they may miss in 1% of these problems. Antithetic pairs can leave so little
    noise that a kink which only a few paths reach decides it. So independent points may miss in
    0.1%."""
    independent = ["plain", "antithetic"]
    even = [method for method in METHODS if method not in independent]
    outcomes = []

    @settings(
        max_examples=examples, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    @given(
        problems(),
        st.sampled_from(["central", "forward", "pathwise", "likelihood_ratio", "mixed"]),
        st.sampled_from(independent if spread == "independent" else even),
        st.integers(0, 2**32),
    )
    def hunt(problem, method, sampling, seed):
        outcomes.append(
            (outcome(*problem, method, sampling, seed), problem, method, sampling, seed)
        )

    hunt()
    verdicts = [each[0] for each in outcomes]
    # Hypothesis may draw one problem twice, and each of its versions draws different ones.
    misses = {repr(each) for each in outcomes if each[0] not in ("right", "flagged")}
    print(
        f"{verdicts.count('right')} right, {verdicts.count('flagged')} flagged", *misses, sep="\n"
    )
    assert len(misses) <= math.ceil(examples / (1000 if spread == "independent" else 100))
    assert verdicts.count("right") > examples / 4  # flagging everything is no answer
