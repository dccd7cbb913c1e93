"""Finds the parts of a SciPy distribution, in its classic interface and in its newer one."""

from collections.abc import Callable
from typing import Any

import numpy as np


def is_scipy(law: Any) -> bool:
    return hasattr(law, "rvs") or hasattr(law, "icdf")


def is_discrete(law: Any) -> bool:
    if hasattr(law, "rvs"):
        return hasattr(law, "pmf")
    # The newer interface gives every law both a pdf and a pmf.
    return hasattr(law, "pmf") and bool(np.all(law.pmf(law.median()) > 0))


def quantile_function(law: Any) -> Callable[..., Any] | None:
    return getattr(law, "ppf", None) or getattr(law, "icdf", None)


def density(law: Any) -> Callable[..., Any]:
    return law.pmf if is_discrete(law) else law.pdf


def log_density(law: Any) -> Callable[..., Any]:
    return law.logpmf if is_discrete(law) else law.logpdf


def sampler(law: Any) -> Callable[[np.random.Generator, int], Any]:
    if hasattr(law, "rvs"):
        return lambda rng, n: law.rvs(size=n, random_state=rng)
    return lambda rng, n: law.sample(n, rng=rng)
