"""The chances behind Black's formula, with their limits at zero variance and zero strike."""

from typing import Any

import numpy as np
from scipy import special


def log_ratio(forward: Any, strike: Any) -> Any:
    with np.errstate(divide="ignore"):
        return np.log(np.divide(forward, strike))


def standardised(distance: Any, deviation: Any) -> Any:
    """Their quotient. With no deviation it is infinite, unless the distance is zero too."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(distance, np.where(distance == 0, 1, deviation))


def odds(sign: int, moneyness: Any, deviation: Any) -> tuple[Any, Any]:
    """Φ(±d1) and Φ(±d2), from ln(forward / strike) and the deviation of the log price."""
    middle = standardised(moneyness, deviation)
    return special.ndtr(sign * (middle + deviation / 2)), special.ndtr(
        sign * (middle - deviation / 2)
    )
