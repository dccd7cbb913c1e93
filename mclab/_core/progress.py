"""A progress bar for long runs, and the places where it must stay away."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

SWITCH = "MCLAB_PROGRESS"
DELAY_SECONDS = 2.0
_silenced = ContextVar("silenced", default=False)


class _Bar(tqdm):
    monitor_interval = 0  # or tqdm starts a thread, and warns in a browser that it cannot


@contextmanager
def no_progress_bar() -> Iterator[None]:
    """Show no bar inside this block."""
    token = _silenced.set(True)
    try:
        yield
    finally:
        _silenced.reset(token)


def progress_bar(total: int, unit: str = "samples") -> tqdm:
    """A bar that appears once a run has lasted two seconds."""
    # In a stored notebook or on a slide, a bar would make the output depend on the machine's speed.
    unwatched = "PYTEST_VERSION" in os.environ or "VOILA_KERNEL_ID" in os.environ
    hidden = _silenced.get() or unwatched or os.environ.get(SWITCH) == "0"
    # Jupyter shows stderr in red, like an error, and keeps a red band after the bar has gone.
    in_jupyter = type(sys.stdout).__module__.startswith(("ipykernel", "pyodide_kernel"))
    return _Bar(
        total=total,
        file=sys.stdout if in_jupyter else sys.stderr,
        unit=f" {unit}",
        unit_scale=True,
        delay=DELAY_SECONDS,
        leave=False,
        disable=hidden,
    )
