"""Prices by simulation."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mclab.estimation import Estimate, _inputs, _progress
from mclab.estimation._blocks import streams
from mclab.estimation._inputs import Floats
from mclab.finance._contracts import Contract, Payoff, require_contract
from mclab.finance._exact_prices import NoFormula, exact_price
from mclab.finance._market import Market, require_market
from mclab.finance._simulation import Simulation, path_method, problem_of
from mclab.variance._independent import Method, Plain
from mclab.variance._solve import solve


def price(
    option: Contract,
    market: Market,
    n: float = 100_000,
    *,
    method: str | Method = "plain",
    control: Any = None,
    pilot: float | None = None,
    steps: int | None = None,
    rng: Any = None,
) -> Estimate:
    """Estimate the price of `option` in `market`, as its mean discounted payoff over `n` paths.

    `method` and `pilot` are as for `mclab.integrate`. Apart from "plain" and "antithetic", the
    methods build their paths by principal components. `control` is a contract that `exact_price`
    can price in this market, or a list of them.

    >>> from mclab.finance import Asian, BlackScholes
    >>> market, months = BlackScholes(100, 0.05, 0.2), np.arange(1, 13) / 12
    >>> geometric = Asian("call", 100, months, average="geometric")
    >>> e = price(Asian("call", 100, months), market, method="sobol", control=geometric, rng=0)
    >>> abs(e.value - 6.15604) < 5 * e.stderr < 0.002
    True

    Paths are exact, except in `Heston`'s market. There, `steps` is the number of time steps to the
    last date: by default 100 a year, and at least 100. The error bar leaves out their bias.
    """
    given = [] if control is None else control if isinstance(control, list | tuple) else [control]
    contracts = [
        require_contract("option", option),
        *(require_contract("control", c) for c in given),
    ]
    n = _inputs.count("n", n)
    chosen = path_method(method, n)
    simulation = Simulation.of(require_market(market), contracts, chosen, steps)
    try:
        exact = np.array([exact_price(c, market) for c in given]).ravel()
    except NoFormula as error:
        reason = str(error).removesuffix(" Estimate it with finance.price.")
        raise ValueError(f"control must be a contract with a known price, but {reason}") from None

    def rows(z: Floats) -> list[Floats]:
        drawn = simulation.paths(z)
        return [simulation.value(contract, drawn) for contract in contracts]

    return solve(problem_of(simulation.inputs, rows), exact, n, chosen, pilot, rng)


def paths(
    market: Market,
    dates: ArrayLike,
    n: float,
    *,
    steps: int | None = None,
    max_gb: float = 2.0,
    rng: Any = None,
) -> Floats:
    """Risk-neutral prices, with a row for each of `n` paths and a column for each date.

    A market that was given lists adds a third axis, for its assets. `steps` is as for `price`.
    It refuses to store more than `max_gb` gigabytes.

    >>> from mclab.finance import BlackScholes
    >>> paths(BlackScholes(100, 0.05, 0.2), dates=[0, 0.5, 1], n=4, rng=0)[:, 0]
    array([100., 100., 100., 100.])
    """
    record, n = Payoff(np.sum, dates), _inputs.count("n", n)
    simulation = Simulation.of(require_market(market), [record], Plain(), steps)
    shape = (n, len(record.dates), market._assets())
    if (size := 8e-9 * n * shape[1] * shape[2]) > _inputs.number("max_gb", max_gb, above=0):
        raise ValueError(
            f"n = {n:,} paths would take {size:.3g} GB, and max_gb is {max_gb:g}. Draw fewer, or"
            " use finance.price with a Payoff, which stores none."
        )
    prices, source, start = np.empty(shape), streams(rng), 0
    problem = problem_of(simulation.inputs, lambda z: [])
    with _progress.bar(n, "paths") as progress:
        for count in problem.blocks(n):
            drawn = simulation.paths(problem.draw(next(source), count))
            prices[start : start + count] = drawn.at(record.dates).prices
            start += count
            progress.update(count)
    return prices if drawn.several else prices[:, :, 0]
