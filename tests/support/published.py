"""Prices from the literature, as the tests of QuantLib, PyFENG and TF Quant Finance list them.

Each row ends with the printed figure, the tolerance that it is good to, and an independent
recalculation. The figure is None where the source's barrier had a rebate, which is taken out here.
"""

from typing import Any, NamedTuple

import numpy as np

from mclab import finance

# fmt: off
# Haug, The Complete Guide to Option Pricing Formulas (1998).
# kind, spot, strike, rate, dividend, vol, maturity
EUROPEAN = [
    ("call", 60, 65, 0.08, 0, 0.3, 0.25, 2.1334, 0.0001, 2.13336844),
    ("call", 19, 19, 0.1, 0.1, 0.28, 0.75, 1.7011, 0.0001, 1.70105073),
    ("call", 90, 100, 0.1, 0.1, 0.15, 0.1, 0.0205, 0.0001, 0.0204901485),
    ("call", 110, 100, 0.1, 0.1, 0.35, 0.1, 11.1381, 0.0001, 11.1381252),
    ("call", 90, 100, 0.1, 0.1, 0.35, 0.5, 4.9329, 0.0001, 4.93287743),
    ("put", 110, 100, 0.1, 0.1, 0.15, 0.1, 0.0408, 0.0001, 0.040779058),
    ("put", 90, 100, 0.1, 0.1, 0.15, 0.5, 10.3192, 0.0001, 10.3191867),
    ("put", 110, 100, 0.1, 0.1, 0.35, 0.5, 5.7963, 0.0001, 5.79630552),
]
GREEKS = [
    ("delta", "call", 105, 100, 0.1, 0.1, 0.36, 0.5, 0.5946, 0.0001, 0.594628663),
    ("gamma", "call", 55, 60, 0.1, 0, 0.3, 0.75, 0.0278, 0.0001, 0.0278211595),
    ("vega", "put", 55, 60, 0.1, 0, 0.3, 0.75, 18.9358, 0.0001, 18.9357773),
    ("rho", "call", 72, 75, 0.09, 0, 0.19, 1, 38.7325, 0.0001, 38.732505),
]
# The first is Haug's, for a payment of 10, scaled to 1. The others are TF Quant Finance's own.
DIGITAL = [
    ("put", 100, 80, 0.06, 0.06, 0.35, 0.75, 0.2671, 1e-05, 0.267104568),
    ("call", 2, 3, 0, 0, 102, 1, 0, 1e-08, 0),
    ("call", 5, 3, 0, 0, 0.4, 1, 0.85927418, 1e-08, 0.859274176),
]
# Six from Haug, and four from El Babsiri and Noel (1998).
BARRIER = [
    ("down_and_out", 95, "call", 100, 90, 0.08, 0.04, 0.25, 0.5, None, 1e-06, 6.74472973),
    ("up_and_out", 105, "call", 100, 90, 0.08, 0.04, 0.25, 0.5, None, 1e-06, 0.333563558),
    ("down_and_in", 95, "call", 100, 110, 0.08, 0.04, 0.25, 0.5, None, 1e-06, 1.38349992),
    ("up_and_in", 105, "call", 100, 110, 0.08, 0.04, 0.25, 0.5, None, 1e-06, 3.97951969),
    ("up_and_out", 105, "put", 100, 90, 0.08, 0.04, 0.25, 0.5, None, 1e-06, 1.43060619),
    ("down_and_in", 95, "put", 100, 110, 0.08, 0.04, 0.25, 0.5, None, 1e-06, 11.301115),
    ("down_and_in", 90, "call", 100, 100, 0.05, 0.02, 0.1, 1, 0.07187, 1e-05, 0.07186926),
    ("down_and_in", 90, "call", 100, 100, 0.05, 0.02, 0.25, 1, 2.98495, 1e-05, 2.98495138),
    ("up_and_in", 110, "call", 100, 100, 0.05, 0.02, 0.15, 1, 7.08268, 1e-05, 7.08267663),
    ("up_and_in", 110, "call", 100, 100, 0.05, 0.02, 0.3, 1, 12.98351, 1e-05, 12.983513),
]
# Levy (1997): puts with spot 90, strike 87, rate 0.025, dividend 0.06 and vol 0.13.
# The first date in months, and the number of dates, which span eleven months.
ASIAN = [
    (0, 2, 1.3942835683, 0.02, 1.39398094),
    (0, 12, 1.6980019214, 0.02, 1.69928472),
    (0, 100, 1.7478303712, 0.02, 1.7464754),
    (1, 4, 2.0111495205, 0.02, 2.01267428),
    (1, 26, 2.1346526695, 0.02, 2.13755473),
    (1, 250, 2.1564276565, 0.02, 2.15706256),
    (3, 8, 2.83124836881, 0.02, 2.83825039),
    (3, 52, 2.88447044543, 0.02, 2.88883503),
]
# Stulz's (1982) formula, by Firth and by Haug. The rate is 0.05.
# kind, spots, strike, dividends, vols, maturity, correlation
OUTPERFORMANCE = [
    ("call", [100, 100], 100, [0, 0], [0.3, 0.3], 1, 0.9, 17.565, 0.001, 17.5651542),
    ("call", [80, 100], 100, [0, 0], [0.3, 0.3], 1, 0.3, 16.508, 0.001, 16.5080058),
    ("call", [120, 120], 100, [0, 0], [0.3, 0.3], 1, 0.3, 42.889, 0.001, 42.8896837),
    ("put", [100, 100], 100, [0, 0], [0.3, 0.3], 1, 0.1, 3.223, 0.001, 3.22356586),
    ("call", [100, 105], 98, [0.06, 0.09], [0.11, 0.16], 0.5, 0.63, 8.0701, 0.0001, 8.07007718),
]
# Choi (2018), on Krekel and others' (2004) even basket of four, with spots 100, for five years.
# kind, strike, vols, correlation
EVEN_BASKET = [
    ("call", 50, [0.4, 0.4, 0.4, 0.4], 0.5, 54.310176050381855, 1e-05, 54.3101761),
    ("call", 120, [0.4, 0.4, 0.4, 0.4], 0.5, 21.762578867170934, 1e-05, 21.7625789),
    ("call", 100, [0.4, 0.4, 0.4, 0.4], 0.1, 21.692096483460222, 1e-05, 21.6920965),
    ("call", 100, [0.4, 0.4, 0.4, 0.4], 0.95, 33.918687433807804, 1e-05, 33.9186874),
    ("put", 100, [0.8, 0.8, 0.8, 1], 0.5, 56.77721983873427, 1e-05, 56.7772198),
]
# Choi (2018), on Milevsky and Posner's (1998) seven indices: calls at 120, by maturity.
INDEX_BASKET = [
    (1, 0.35355840201117406, 1e-05, 0.353558404),
    (3, 4.457838940606292, 1e-05, 4.45783873),
]
INDEX_WEIGHTS = [0.1, 0.15, 0.15, 0.05, 0.2, 0.1, 0.25]
INDICES = finance.BlackScholes(
    100, 0.063,
    vol=[0.1155, 0.2068, 0.1453, 0.1799, 0.1559, 0.1462, 0.1568],
    dividend=[0.0169, 0.0239, 0.0136, 0.0192, 0.0081, 0.0362, 0.0166],
    corr=[[1, 0.35, 0.1, 0.27, 0.04, 0.17, 0.71],
          [0.35, 1, 0.39, 0.27, 0.5, -0.08, 0.15],
          [0.1, 0.39, 1, 0.53, 0.7, -0.23, 0.09],
          [0.27, 0.27, 0.53, 1, 0.46, -0.22, 0.32],
          [0.04, 0.5, 0.7, 0.46, 1, -0.29, 0.13],
          [0.17, -0.08, -0.23, -0.22, -0.29, 1, -0.03],
          [0.71, 0.15, 0.09, 0.32, 0.13, -0.03, 1]],
)
# Haug: calls with spot 100, rate 0.08, a tenth of a year, and one jump a year with a mean factor
# of 1. The total variance is 0.25². The strike, and the jumps' part of that variance.
MERTON = [
    (80, 0.25, 20.67, 0.01, 20.6676427),
    (100, 0.25, 3.42, 0.01, 3.42455087),
    (120, 0.25, 0.1, 0.01, 0.0963941266),
    (80, 0.5, 20.72, 0.01, 20.7242124),
    (100, 0.5, 3.14, 0.01, 3.14269947),
    (120, 0.5, 0.19, 0.01, 0.191123871),
    (80, 0.75, 20.79, 0.01, 20.7882233),
    (100, 0.75, 2.7, 0.01, 2.69634964),
    (120, 0.75, 0.29, 0.01, 0.292294174),
]
# The spot is 100. kind, strike, maturity, (rate, v0, kappa, theta, vol_of_vol, rho, dividend)
LEWIS = (0.01, 0.04, 4, 0.25, 1, -0.5, 0.02)
HESTON = {
    "Lewis, put at 80": ("put", 80, 1, LEWIS, 7.958878113256768, 1e-11, 7.95887811),
    "Lewis, call at 90": ("call", 90, 1, LEWIS, 20.93334900059671, 1e-11, 20.933349),
    "Lewis, put at 110": ("put", 110, 1, LEWIS, 23.0178258984428, 1e-11, 23.0178259),
    "Lewis, call at 120": ("call", 120, 1, LEWIS, 9.024913483457835, 1e-11, 9.02491348),
    "Lewis (2019), short": ("call", 100, 0.01, (0.01, 0.01, 4, 0.25, 1, -0.5, 0.02),
        0.467782671512844, 1e-11, 0.467782672),
    "Andersen (2008), case I": ("call", 70, 10, (0, 0.04, 0.5, 0.04, 1, -0.9, 0),
        35.8497697, 1e-08, 35.8497697),
    "Andersen (2008), case II": ("call", 60, 15, (0, 0.04, 0.3, 0.04, 0.9, -0.5, 0),
        45.287, 0.001, 45.286864),
    "Van Haastrecht and Pelsser (2010)": ("call", 60, 5, (0.05, 0.09, 1, 0.09, 1, -0.3, 0),
        56.575, 0.001, 56.5750247),
    "Broadie and Kaya (2006)": ("call", 100, 1, (0.0319, 0.010201, 6.21, 0.019, 0.61, -0.7, 0),
        6.80611331, 1e-08, 6.80611331),
    "Fang and Oosterlee (2008)": ("call", 100, 1, (0, 0.0175, 1.5768, 0.0398, 0.5751, -0.5711, 0),
        5.78515545, 2e-08, 5.78515543),
}
# fmt: on


class Case(NamedTuple):
    option: Any
    market: Any
    published: float | None
    tolerance: float
    recomputed: float


def on_one_asset(contract, kind, spot, strike, rate, dividend, vol, maturity, *figures, terms=()):
    market = finance.BlackScholes(spot, rate, vol, dividend)
    return Case(contract(kind, strike, maturity, *terms), market, *figures)


def heston_cases():
    return {
        name: Case(finance.European(kind, strike, maturity), finance.Heston(100, *terms), *figures)
        for name, (kind, strike, maturity, terms, *figures) in HESTON.items()
    }


def with_exact_paths():
    for row in EUROPEAN:
        yield on_one_asset(finance.European, *row)
    for row in DIGITAL:
        yield on_one_asset(finance.Digital, *row)
    for style, barrier, *row in BARRIER:
        yield on_one_asset(finance.Barrier, *row, terms=(barrier, style))
    # Clewlow and Strickland, Implementing Derivatives Models (1998).
    geometric = finance.Asian("call", 100, np.arange(1, 11) / 10, "geometric")
    yield Case(
        geometric, finance.BlackScholes(100, 0.06, 0.2, 0.03), 5.3425606635, 1e-10, 5.34256066
    )
    for first, count, *figures in ASIAN:
        option = finance.Asian("put", 87, np.linspace(first, first + 11, count) / 12)
        yield Case(option, finance.BlackScholes(90, 0.025, 0.13, 0.06), *figures)
    for kind, spots, strike, dividends, vols, maturity, corr, *figures in OUTPERFORMANCE:
        market = finance.BlackScholes(spots, 0.05, vols, dividends, corr)
        yield Case(finance.Outperformance(kind, strike, maturity), market, *figures)
    for kind, strike, vols, corr, *figures in EVEN_BASKET:
        market = finance.BlackScholes(100, 0, vols, corr=corr)
        yield Case(finance.Basket(kind, strike, 5, [0.25] * 4), market, *figures)
    for maturity, *figures in INDEX_BASKET:
        yield Case(finance.Basket("call", 120, maturity, INDEX_WEIGHTS), INDICES, *figures)
    for strike, part, *figures in MERTON:
        vol, jump_std = 0.25 * np.sqrt([1 - part, part])
        market = finance.Merton(100, 0.08, vol, 1, -(jump_std**2) / 2, jump_std)
        yield Case(finance.European("call", strike, 0.1), market, *figures)
    surkov = finance.Merton(100, 0.05, 0.15, 0.1, -0.9, 0.45)  # Surkov (2009), table C.1
    yield Case(finance.European("call", 100, 0.25), surkov, 4.391243, 3e-6, 4.39124569)
