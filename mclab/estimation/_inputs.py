"""Checks on arguments. Each error names the argument, its value and what to do."""

import inspect
import math
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# What NumPy says when code written for one number meets an array.
_SCALAR_SYMPTOMS = ("converted to Python scalars", "truth value of an array")


def count(name: str, value: Any) -> int:
    """A positive whole number, which may be written as a float such as 1e5."""
    advice = f"{name} must be a whole number of at least 1, such as 1000 or 1e6; got {value!r}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(advice)
    if not float(value).is_integer() or value < 1:
        raise ValueError(advice)
    return int(value) if isinstance(value, Integral) else int(float(value))


def whole(name: str, value: Any, low: int, high: int | None = None) -> int:
    """An exact integer from `low` to `high`. A float will do only where it cannot have rounded."""
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    advice = f"{name} must be a whole number {span}; got {value!r}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(advice)
    if not isinstance(value, Integral):
        if not float(value).is_integer():
            raise ValueError(advice)
        if float(value) > 2**53:
            raise ValueError(f"{advice}. Floats this large are rounded: write it as an integer.")
    exact = int(value) if isinstance(value, Integral) else int(float(value))
    if exact < low or (high is not None and exact > high):
        raise ValueError(advice)
    return exact


def number(
    name: str, value: Any, *, above: float = -math.inf, at_least: float = -math.inf
) -> float:
    """One finite real number."""
    limits = [f" above {above:g}"] * (above > -math.inf)
    limits += [f" of at least {at_least:g}"] * (at_least > -math.inf)
    advice = f"{name} must be a finite number{''.join(limits)}; got {value!r:.60}"
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(advice)
    if not (above < float(value) < math.inf and float(value) >= at_least):
        raise ValueError(advice)
    return float(value)


def probability(name: str, value: Any, example: float = 0.95) -> float:
    """A number strictly between 0 and 1."""
    advice = f"{name} must lie strictly between 0 and 1, such as {example}; got {value!r}"
    if not isinstance(value, Real):
        raise TypeError(advice)
    if not 0 < float(value) < 1:
        raise ValueError(advice)
    return float(value)


def one_of(name: str, value: Any, choices: Iterable[str]) -> str:
    """One of a few words, in any case."""
    choices = list(choices)
    if not isinstance(value, str) or value.lower() not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")
    return value.lower()


def generator(rng: Any) -> np.random.Generator:
    """A NumPy generator, from anything that `default_rng` takes."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a seed (a whole number from 0 up), a NumPy Generator or None; got {rng!r}"
        ) from None


def require_function(name: str, function: Any, arguments: int, usage: str) -> None:
    """Refuse anything that cannot be called with this many arguments."""
    if not callable(function):
        raise TypeError(f"{name} must be a function; got {function!r:.60}. {usage}")
    try:
        signature = inspect.signature(function)
    except ValueError:  # some built-in functions publish no signature
        return
    try:
        signature.bind(*[None] * arguments)
    except TypeError:
        raise TypeError(f"{name} takes the arguments {signature}. {usage}") from None


def real_array(name: str, values: Any) -> Floats:
    """Real numbers as a float array. Masked entries become NaN, so they cannot pass as data."""
    try:
        array = np.asanyarray(values)
        if values is not None and array.dtype.kind in "biufO":
            return np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{name} must be an array of real numbers; got {values!r:.60}")


def require_finite(name: str, values: Floats) -> None:
    """Refuse NaN and infinity, and say how many there were."""
    bad = values.size - np.count_nonzero(np.isfinite(values))
    if bad:
        raise ValueError(
            f"{name}: {bad:,} of {values.size:,} samples were NaN or infinite. Look for a division"
            " by zero, an overflow, or a logarithm or root of a negative number."
        )


def plain(values: Any) -> Any:
    """A result as a Python float if it is one number, so that it prints as one."""
    return float(values) if np.ndim(values) == 0 else values


def call_on_arrays(
    name: str, function: Callable[..., Any], arguments: tuple[Any, ...], usage: str
) -> Any:
    """Call a reader's function, and explain the failure of one written for single numbers."""
    try:
        return function(*arguments)
    except (TypeError, ValueError) as error:
        if not any(symptom in str(error) for symptom in _SCALAR_SYMPTOMS):
            raise
        raise TypeError(
            f"{name} seems to handle one number at a time, but must work on whole arrays: use"
            f" np.exp for math.exp, np.maximum for max and np.where for if. {usage}"
        ) from error


def values_from(
    name: str, function: Callable[..., Any], arguments: tuple[Any, ...], n: int, usage: str
) -> Floats:
    """Call a reader's function, and insist on n finite numbers."""
    values = real_array(f"the result of {name}", call_on_arrays(name, function, arguments, usage))
    # Even a single number is refused: a constant and a forgotten axis= look the same from here.
    if values.shape not in [(n,), (n, 1)]:
        got = f"an array of shape {values.shape}" if values.ndim else f"the single number {values}"
        raise ValueError(f"{name} returned {got} where {n:,} values were needed. {usage}")
    require_finite(name, values)
    return values.reshape(n)


def value_per_row(name: str, function: Callable[[Floats], Any], rows: Floats, usage: str) -> Floats:
    """Call a reader's function of an array, and insist on one finite number for each row."""
    n = len(rows)
    if n > 1 and n in rows.shape[1:]:  # else a sum along the wrong axis would go unnoticed
        parts = rows[:1], rows[1:]
        return np.concatenate([value_per_row(name, function, part, usage) for part in parts])
    return values_from(name, function, (rows,), n, usage)
