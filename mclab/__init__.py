"""A course on Monte Carlo methods, and the small package that its chapters share.

- `estimate` and `integrate` give a mean or an integral as an `Estimate`: a value with its
  standard error and confidence interval.
- `estimation` has error bounds, and fits orders of convergence.
- `sampling` has random number generators, samplers and Markov chains.
- `variance` has the methods of variance reduction.
- `sde` simulates stochastic differential equations.
- `finance` has markets, options, their prices and their Greeks.
- `lab`, with `slider`, `choice` and `point`, makes a live simulation. `style` is the look of the
  figures, and `check` checks the exercises. Matplotlib and ipywidgets load only when needed.

Every call keeps the same conventions.

- `rng` is anything that `numpy.random.default_rng` takes, such as a seed or a Generator.
- A count may be written as a float, such as `1e6`.
- A run of over two seconds shows a progress bar. The environment variable `MCLAB_PROGRESS=0`
  turns it off.

The public names are those in `__all__`, here and in each module above, and the book's reference
lists the same ones. `help(name)` gives a call's arguments and an example. Everything else is
private and may change, as is any name that starts with an underscore.

>>> import mclab
>>> e = mclab.estimate(lambda rng, n: rng.random(n) ** 2, n=1e6, rng=0)
>>> abs(e.value - 1 / 3) < 4 * e.stderr
True
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mclab import estimation, finance, sampling, sde, variance
    from mclab.classroom import check, choice, lab, point, slider, style
    from mclab.estimation import Estimate, estimate
    from mclab.variance import integrate

__version__ = "0.1.0"
__all__ = [
    "Estimate", "check", "choice", "estimate", "estimation", "finance", "integrate", "lab",
    "point", "sampling", "sde", "slider", "style", "variance",
]  # fmt: skip

_PARTS = ("classroom", "estimation", "finance", "sampling", "sde", "variance")
_PART_OF = {"Estimate": "estimation", "estimate": "estimation", "integrate": "variance"}


def __getattr__(name: str) -> object:
    """Load on first use, so that the command and Jupyter's server never pay for SciPy."""
    if name in _PARTS:
        return import_module(f"{__name__}.{name}")
    if name in __all__:
        part = import_module(f"{__name__}.{_PART_OF.get(name, 'classroom')}")
        return getattr(part, name)
    raise AttributeError(f"module 'mclab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
