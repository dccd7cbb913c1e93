"""Where a lab's panels stand, and what their axes span.

Both depend on the present drawing alone, never on an earlier one, so the same settings always
give the same picture. Both change seldom, so a saved background mostly serves.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import Bbox

FIRST_VIEW = {"elev": 25, "azim": -60}  # of a 3-D panel
_MARGIN = 0.04  # beyond the round limits, as a fraction of their range
_OVERSHOOT = 0.03  # of the data into that margin, which saves a whole step for one stray value


def data_in(panel: Axes) -> list[Artist]:
    """All that was drawn on a panel, as against its frame: axes, titles and legend."""
    kinds = panel.lines, panel.collections, panel.patches, panel.texts, panel.images, panel.artists
    return [artist for kind in kinds for artist in kind]


# Limits that follow the data in coarse steps


def round_limits(low: float, high: float, least_steps: int) -> list[float]:
    """Multiples of the largest step of 1, 2 or 5 × 10ᵏ that fits `least_steps` times, and a margin.

    >>> round_limits(0.1, 9.3, least_steps=2)
    [-0.4, 10.4]
    """
    # A range of exactly 1 may arrive as 0.99…9 from `axhspan`, and must get the same step.
    longest = (1 + 1e-9) * (high - low) / least_steps
    power = 10.0 ** math.floor(math.log10(longest))
    step = max((digit * power for digit in (2, 5) if digit * power <= longest), default=power)
    overshoot = _OVERSHOOT * (high - low)
    low = math.floor((low + overshoot) / step) * step
    high = math.ceil((high - overshoot) / step) * step
    margin = _MARGIN * (high - low)
    return [low - margin, high + margin]


def free_axes(panel: Axes) -> list[str]:
    """Which of "x", "y" and "z" have no limits of the lab's choosing."""
    names = "xyz" if panel.name == "3d" else "xy"
    return [name for name in names if getattr(panel, f"get_autoscale{name}_on")()]


def follow_data(panel: Axes, name: str) -> bool:
    """Give this axis round limits, and say whether that could be done."""
    if not _has_default_settings(panel, name):
        return False
    axis = getattr(panel, f"{name}axis")
    low, high = map(float, axis.get_data_interval())
    logarithmic = axis.get_scale() == "log"
    if logarithmic:
        low = max(low, axis.get_minpos())
    if not (math.isfinite(high - low) and high - low > 1e-9 * max(abs(low), abs(high), 1e-280)):
        return False  # no data, or all of it equal
    if logarithmic:
        exponents = round_limits(math.log10(low), math.log10(high), least_steps=3)
        limits = [10.0 ** min(max(exponent, -300), 300) for exponent in exponents]
    else:
        limits = round_limits(low, high, least_steps=2)

    # Bars stand on their base, and an image fills its panel.
    edges = {edge for artist in data_in(panel) for edge in getattr(artist.sticky_edges, name)}
    limits = [
        end if end in edges else limit for end, limit in zip((low, high), limits, strict=True)
    ]
    if axis.get_inverted():
        limits.reverse()
    if list(axis.get_view_interval()) != limits:
        getattr(panel, f"set_{name}lim")(limits, auto=None)
    return True


def _has_default_settings(panel: Any, name: str) -> bool:
    """Any wish of the lab's about this axis, such as ticks or margins, is left to Matplotlib."""
    if panel.name != "rectilinear":
        return False
    axis = getattr(panel, f"{name}axis")
    return (
        axis.get_scale() in ("linear", "log")
        and not axis.have_units()
        and not isinstance(axis.get_major_locator(), FixedLocator)
        and panel.margins()["xy".index(name)] == matplotlib.rcParams["axes.xmargin"]
        and len(getattr(panel, f"get_shared_{name}_axes")().get_siblings(panel)) == 1
        and panel.get_adjustable() == "box"
    )


# The positions of the panels


def lay_out_frames(figure: Figure, panels: Sequence[Any]) -> None:
    """Make room for the frames. The data are left out, so that they do not jog the panels."""
    with _only_frames(panels):
        _constrain(figure, panels)


def make_room_for_overhangs(figure: Figure, panels: Sequence[Any]) -> None:
    """Lay the figure out again if any data, such as a line of text, reach beyond their frame."""
    for panel in panels:
        if boxes := overhangs(panel):
            with _only_frames([panel]):
                frame = panel.get_tightbbox()
            if frame is not None and not all(_is_inside(box, frame) for box in boxes):
                _constrain(figure, panels)
                return


def overhangs(panel: Any) -> list[Bbox]:
    """The extents of the data that are drawn outside the panel."""
    if panel.name == "3d":
        return []
    unclipped = [
        artist
        for artist in data_in(panel)
        if not (artist.get_clip_on() and (artist.get_clip_box() or artist.get_clip_path()))
    ]
    if unclipped:
        panel.apply_aspect()
    boxes = [artist.get_tightbbox() for artist in unclipped if artist.get_visible()]
    return [
        box
        for box in boxes
        if box is not None and np.isfinite(box.extents).all() and not _is_inside(box, panel.bbox)
    ]


def move(panel: Axes, position: Bbox) -> None:
    if panel.get_position(original=True).bounds != position.bounds:
        panel.set_position(position)
        panel.set_in_layout(True)  # which set_position has just turned off


def _constrain(figure: Figure, panels: Sequence[Any]) -> None:
    """Run Matplotlib's constrained layout, and then fix the panels where it has put them."""
    views = {panel: (panel.elev, panel.azim, panel.roll) for panel in panels if panel.name == "3d"}
    for panel in views:  # a panel must not shift as it turns
        panel.elev = FIRST_VIEW["elev"]
        panel.azim = FIRST_VIEW["azim"]
        panel.roll = 0
    # The labels of a panel of fixed shape move as it is resized, so its layout is slow to settle.
    rounds = 3 if any(panel.get_aspect() != "auto" for panel in panels) else 1
    try:
        for _ in range(rounds):
            ConstrainedLayoutEngine().execute(figure)
    finally:
        for panel, view in views.items():
            panel.elev, panel.azim, panel.roll = view
    figure.set_layout_engine("none")


@contextmanager
def _only_frames(panels: Sequence[Axes]) -> Iterator[None]:
    data = [artist for panel in panels for artist in data_in(panel) if artist.get_in_layout()]
    for artist in data:
        artist.set_in_layout(False)
    try:
        yield
    finally:
        for artist in data:
            artist.set_in_layout(True)


def _is_inside(inner: Bbox, outer: Bbox) -> bool:
    return outer.contains(*inner.p0) and outer.contains(*inner.p1)
