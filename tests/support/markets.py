"""One market of each kind, with a dividend, and one contract of each kind, not ending at 1."""

import numpy as np

from mclab import finance

T = 0.7
DATES = np.array([0, 0.1, 0.45, T])
MARKETS = {
    "black_scholes": finance.BlackScholes(95, 0.04, 0.3, 0.02),
    "merton": finance.Merton(95, 0.04, 0.2, 1.5, -0.1, 0.15, 0.02),
    "log_uniform": finance.LogUniformJumps(95, 0.04, 0.2, 3, -0.2, 0.1, 0.02),
    "heston": finance.Heston(95, 0.04, 0.06, 2, 0.09, 0.4, -0.6, 0.02),
}
PAIR = finance.BlackScholes([95, 110], 0.04, [0.3, 0.2], [0.02, 0.05], corr=-0.4)
STYLES = ["down_and_out", "down_and_in", "up_and_out", "up_and_in"]


def contracts(kind="call", strike=100, end=T):
    dates = np.unique(DATES * end / T)
    sign = 1 if kind == "call" else -1
    return {
        "european": finance.European(kind, strike, end),
        "digital": finance.Digital(kind, strike, end),
        "arithmetic": finance.Asian(kind, strike, dates),
        "geometric": finance.Asian(kind, strike, dates, "geometric"),
        "basket": finance.Basket(kind, strike, end, [1]),
        "outperformance": finance.Outperformance(kind, strike, end),
        "barrier": finance.Barrier(kind, strike, end, 80, "down_and_out"),
        "dated_barrier": finance.Barrier(kind, strike, end, 130, "up_and_out", dates),
        "own": finance.Payoff(lambda s: np.maximum(sign * (s[:, -1] - strike), 0), dates),
    }


def assert_near(e, exact, also=0.0):
    """Within 4.5 standard errors, or Student's equivalent of that for few replicates."""
    low, high = e.interval(1 - 7e-6)
    assert low - also <= exact <= high + also, (e, exact)


def assert_agree(a, b):
    assert abs(a.value - b.value) <= 4.5 * np.hypot(a.stderr, b.stderr), (a, b)
