"""All that labs use of other libraries' private or undocumented parts, and why.

Each item is known to work on Matplotlib 3.8 to 3.11, and has a test in
`tests/classroom/test_private_apis.py` that fails if Matplotlib changes it.

One more cannot live in Python. `page.js` and `lab.css` find the parts of a control by their CSS
classes, such as `widget-readout` and `noUi-handle`, since ipywidgets gives no other way to name a
slider for a screen reader. These are known on ipywidgets 8.1, and `tests/browser` tests them.
"""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib._pylab_helpers import Gcf
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend

# Matplotlib holds this lock while it draws any figure, since all figures share their fonts. A lab
# also draws single artists, and a lock of our own would not keep those apart from other figures.
RENDER_LOCK = getattr(Figure, "_render_lock", None) or threading.RLock()


@contextmanager
def no_pyplot_figures() -> Iterator[None]:
    """Hide pyplot's figures in this block, and raise TypeError if the block opens one.

    A stray plt.plot would draw on the reader's open figure, or open one at every move of a slider.
    pyplot has no public way to have no current figure, short of closing them all.
    """
    open_figures = Gcf.figs
    Gcf.figs = OrderedDict()
    try:
        yield
    finally:
        strays = len(Gcf.figs)
        Gcf.destroy_all()
        Gcf.figs = open_figures
    if strays:
        raise TypeError("a lab draws on its own panels: write ax.plot(...), not plt.plot(...)")


class RcParamsWatch:
    """Tells whether any of Matplotlib's settings has changed since it was made.

    It is asked at every call that a lab makes on a panel. Reading `rcParams` by its public methods
    would add a millisecond or two to each frame, so this reads the dict underneath.
    """

    def __init__(self) -> None:
        self._before: dict[Any, Any] = dict(dict.items(matplotlib.rcParams))

    def has_changed(self) -> bool:
        return dict.__ne__(matplotlib.rcParams, self._before)


def set_legend(panel: Axes, legend: Legend | None) -> None:
    """Take a panel's legend off, or put one back that it had before.

    Building a legend is slow. `Legend.remove` leaves it unfit for use, and `add_artist` would not
    make it the panel's legend, so this sets the undocumented attribute.
    """
    panel.legend_ = legend
