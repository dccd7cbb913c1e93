"""A kernel of the live book calls `even_out` when it starts, before any cell.

It evens out the ways in which Pyodide differs from a laptop's Python, so that the chapters, and a
reader's answers, can be the same in both.
"""

import functools
import importlib
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats import qmc

Function = Callable[..., Any]


def taking_rng(function: Function) -> Function:
    """In Pyodide's SciPy, 1.14, the keyword `rng` still has one of two older names."""
    old_name = "seed" if "seed" in inspect.signature(function).parameters else "random_state"

    @functools.wraps(function)
    def call(*arguments: Any, rng: Any = None, **keywords: Any) -> Any:
        if rng is not None:
            keywords[old_name] = np.random.default_rng(rng)
        return function(*arguments, **keywords)

    return call


def taking_int64(function: Function, position: int, name: str) -> Function:
    """A browser's indices have 32 bits, and a Generator's integers 64, which NumPy then refuses."""

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        given = list(arguments)
        if position < len(given):
            given[position] = narrowed(given[position])
        elif name in keywords:
            keywords[name] = narrowed(keywords[name])
        return function(*given, **keywords)

    return call


def narrowed(values: Any) -> Any:
    """As indices, if they are integers and all fit. Otherwise NumPy may say what is wrong."""
    if not isinstance(values, np.ndarray | np.generic) or values.dtype != np.int64:
        return values
    indices = values.astype(np.intp)
    return indices if np.array_equal(indices, values) else values


def even_out() -> None:
    # Its first import says that it is listing the fonts, which no cell should have to show.
    importlib.import_module("matplotlib.pyplot")
    for engine in (qmc.Halton, qmc.LatinHypercube, qmc.MultivariateNormalQMC, qmc.Sobol):
        engine.__init__ = taking_rng(engine.__init__)  # type: ignore[method-assign]
    stats.bootstrap = taking_rng(stats.bootstrap)
    stats.permutation_test = taking_rng(stats.permutation_test)
    np.bincount = taking_int64(np.bincount, 0, "x")
    np.repeat = taking_int64(np.repeat, 1, "repeats")
    np.take = taking_int64(np.take, 1, "indices")
