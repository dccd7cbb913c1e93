"""From a lab function's parameters to its panels and its widgets.

`slider` and `choice` only describe a control. `plan` reads the function's signature, and makes
each widget from its description and the parameter's default.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from types import FunctionType
from typing import Any

import ipywidgets
import numpy as np

from mclab._core import arguments
from mclab.classroom._layout import FIRST_VIEW
from mclab.classroom._point import Point

_NO_DEFAULT = inspect.Parameter.empty
_FIGURE_OPTIONS = {"projection", "width_ratios", "figsize"}
_USAGE = "Write it as def name(ax, rng, n=100), with one parameter per panel before rng."
# Ten round numbers to a decade, each about a quarter more than the last.
_ROUND_NUMBERS = ["1", "1.2", "1.5", "2", "2.5", "3", "4", "5", "6", "8"]
# For Play, which should glide: each about a tenth more than the last.
_CLOSER_NUMBERS = [
    "1", "1.1", "1.2", "1.3", "1.4", "1.5", "1.6", "1.7", "1.8", "1.9", "2", "2.2", "2.4", "2.6",
    "2.8", "3", "3.5", "4", "4.5", "5", "5.5", "6", "7", "8", "9",
]  # fmt: skip


def slider(
    low: float,
    high: float,
    label: str | None = None,
    *,
    step: float | None = None,
    log: bool = False,
    play: bool = False,
) -> _Slider:
    """Describe a labelled slider for `mclab.lab`.

    It starts at the parameter's default, or else at `low`. If the ends, the step and the default
    are all integers, so is every value.

    Parameters
    ----------
    low, high : float
        Its finite ends. A logarithmic slider of integers may end at a float such as `1e6`.
    label : str, optional
        The words beside it, which may hold maths between dollar signs. By default, the
        parameter's name.
    step : float, optional
        The distance between its stops. By default 1 for integers, and otherwise a power of ten
        that gives 20 to 200 steps.
    log : bool, default False
        Stop at ten round numbers per decade. It needs `low` above 0, and no `step`.
    play : bool, default False
        Add the buttons *Play* and *Step*, which move the slider up by one stop at a time. A
        logarithmic slider then has 25 stops per decade, so a count goes up in ones as far as 20.

    Returns
    -------
    object
        A description, to give to `mclab.lab` under the parameter's name.

    Notes
    -----
    Each frame of *Play* waits until the last has shown. It stops at the slider's end, and a new
    press starts it again from the beginning. Chapter 0 introduces labs.

    Examples
    --------
    >>> samples = slider(10, 100_000, "samples $N$", log=True)
    >>> steps = slider(0, 200, "steps so far", play=True)
    """
    if not -math.inf < low < high < math.inf:
        raise ValueError(f"a slider needs finite ends with low < high; got {low!r} and {high!r}")
    if log and (low <= 0 or step is not None):
        raise ValueError(f"log=True needs low > 0 and no step; got low={low!r}, step={step!r}")
    if step is not None:
        arguments.number("step", step, above=0)
    if not isinstance(label, str | None):
        raise TypeError(f"label must be text; got {label!r}. For a step, write step={label!r}.")
    return _Slider(low, high, label, step, log, play)


def choice(options: Iterable[object] | Mapping[str, object], label: str | None = None) -> _Choice:
    """Describe a labelled menu for `mclab.lab`.

    It starts at the parameter's default, which must be one of its values, or else at the first.

    Parameters
    ----------
    options : list or dict
        At least one value, or a dict from the words in the menu to the values.
    label : str, optional
        The words beside it. By default, the parameter's name.

    Returns
    -------
    object
        A description, to give to `mclab.lab` under the parameter's name.

    Examples
    --------
    >>> distribution = choice(["uniform", "exponential"], "distribution of one sample")
    >>> size = choice({"small": 10, "large": 1000})
    """
    if isinstance(options, Mapping):
        pairs = [(str(words), value) for words, value in options.items()]
    else:
        pairs = [(str(value), value) for value in options]
    if not pairs or isinstance(options, str):
        raise ValueError(f"options must be a list or dict with at least one entry; got {options!r}")
    return _Choice(pairs, label)


class _FractionSlider(ipywidgets.FloatSlider):
    """When the kernel sets 0.75, the page may answer 0.7500000000000001. That is not a move: it
    would draw the picture again, and stop Play as if the reader had taken the slider."""

    def set_state(self, sync_data: dict[str, Any]) -> None:
        if abs(sync_data.get("value", math.inf) - self.value) < 1e-9 * self.step:
            sync_data = {name: sent for name, sent in sync_data.items() if name != "value"}
        super().set_state(sync_data)


@dataclass(frozen=True)
class _Slider:
    low: float
    high: float
    label: str | None
    step: float | None
    log: bool
    play: bool

    def widget(self, name: str, default: Any) -> ipywidgets.Widget:
        value = self.low if default is _NO_DEFAULT else default
        if not self.low <= value <= self.high:
            raise ValueError(f"the default {name}={value!r} must lie in [{self.low}, {self.high}]")
        if self.log:
            return ipywidgets.SelectionSlider(options=self._logarithmic_stops(value), value=value)
        if _are_integers(self.low, self.high, value, self.step or 1):
            return ipywidgets.IntSlider(value, self.low, self.high, self.step or 1)
        step = self.step or 10.0 ** math.floor(math.log10((self.high - self.low) / 20))
        decimals = max(_decimals(number) for number in (step, self.low, value))
        return _FractionSlider(
            value, min=self.low, max=self.high, step=step, readout_format=f".{decimals}f"
        )

    def _logarithmic_stops(self, value: float) -> list[tuple[str, float]]:
        """The ends, the starting value and the round numbers between, each with its text."""
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        mantissas = _CLOSER_NUMBERS if self.play else _ROUND_NUMBERS
        numbers = [float(f"{mantissa}e{power}") for power in powers for mantissa in mantissas]
        between = [number for number in numbers if self.low < number < self.high]
        stops = sorted({self.low, value, self.high, *between})
        # A count's far end is often written 1e6, so its type does not matter.
        if _are_integers(self.low, value) and self.high == int(self.high):
            return [(f"{int(stop):,}", int(stop)) for stop in stops if stop == int(stop)]
        return [(f"{stop:g}", float(stop)) for stop in stops]


def _are_integers(*numbers: float) -> bool:
    return all(isinstance(number, Integral) for number in numbers)


def _decimals(number: float) -> int:
    return len(np.format_float_positional(float(number), 6, fractional=False).partition(".")[2])


@dataclass(frozen=True)
class _Choice:
    options: list[tuple[str, Any]]
    label: str | None

    def widget(self, name: str, default: Any) -> ipywidgets.Widget:
        values = [value for _, value in self.options]
        if default is not _NO_DEFAULT and default not in values:
            raise ValueError(f"the default {name}={default!r} must be one of {values}")
        index = 0 if default is _NO_DEFAULT else values.index(default)
        return ipywidgets.Dropdown(options=self.options, index=index)


# Reading the function's signature


@dataclass(frozen=True)
class Plan:
    """The controls and the figure that a lab's function asks for."""

    controls: dict[str, Any]
    playable: list[Any]  # the sliders that get Play and Step
    made: list[Any]  # the widgets that are not the reader's own
    projections: Sequence[str | None]
    width_ratios: Sequence[float] | None
    figsize: tuple[float, float] | None


def plan(function: FunctionType, keywords: dict[str, Any]) -> Plan:
    """Match the decorator's keywords to the function, and make the widgets."""
    if not isinstance(function, FunctionType):
        raise TypeError(f"a lab must be a plain function; got {function!r}. {_USAGE}")
    parameters = inspect.signature(function).parameters
    names = list(parameters)
    if "rng" not in names[1:]:
        raise TypeError(f"the lab {function.__name__} takes ({', '.join(names)}). {_USAGE}")
    panels = names.index("rng")
    defaults = {name: parameters[name].default for name in names[panels + 1 :]}

    options = {name: value for name, value in keywords.items() if name not in defaults}
    if unknown := sorted(options.keys() - _FIGURE_OPTIONS):
        raise TypeError(
            f"the lab {function.__name__} has no parameter {unknown[0]!r} after rng;"
            f" it has {list(defaults)}"
        )
    projections = options.get("projection")
    if not isinstance(projections, list | tuple):
        projections = [projections] * panels
    width_ratios = options.get("width_ratios")
    for name, values in [("projection", projections), ("width_ratios", width_ratios)]:
        if values is not None and len(values) != panels:
            raise ValueError(f"{name} needs one entry for each of {panels} panels; got {values!r}")

    controls = {}
    playable = []
    made = []
    for name, default in defaults.items():
        description = keywords[name] if name in keywords else _implied(name, default)
        if isinstance(description, Point):
            description.check_panel(projections)
        control = _control(name, description, default)
        controls[name] = control
        if isinstance(description, _Slider) and description.play:
            playable.append(control)
        if control is not description:
            for widget in [control, *getattr(control, "children", [])]:
                made += parts_of(widget)
    return Plan(controls, playable, made, projections, width_ratios, options.get("figsize"))


def _implied(name: str, default: Any) -> Any:
    """As in `interact`, a plain default is shorthand for a control."""
    if default is _NO_DEFAULT:
        raise TypeError(
            f"the parameter {name!r} needs a default, or a control such as {name}=(0, 1)"
        )
    return default if isinstance(default, bool | int | float | str) else ipywidgets.fixed(default)


def _control(name: str, description: Any, default: Any) -> Any:
    """The widget (or `ipywidgets.fixed`) for one parameter."""
    if isinstance(description, _Slider | _Choice | Point):
        widget = description.widget(name, default)
        widget.description = description.label or ""
    else:
        widget = _from_shorthand(name, description, default)
    if not getattr(widget, "description", ""):
        widget.description = name.replace("_", " ")
    return widget


def _from_shorthand(name: str, shorthand: Any, default: Any) -> Any:
    widget = ipywidgets.interactive.widget_from_abbrev(shorthand)
    if widget is None:
        raise TypeError(
            f"{name}={shorthand!r} describes no control. Use (low, high), a list of options,"
            " mclab.slider, mclab.choice or a widget."
        )
    if widget is not shorthand and default is not _NO_DEFAULT:
        # interact would quietly start somewhere else; the text beside a lab relies on its default.
        if not hasattr(widget, "options") or default in option_values(widget):
            widget.value = default
        if widget.value != default:
            for part in parts_of(widget):
                part.close()
            raise ValueError(f"the default {name}={default!r} must lie in {shorthand!r}")
    return widget


def option_values(widget: Any) -> list[Any]:
    """The values of a selection widget, from any of the three forms that its `options` take."""
    if isinstance(widget.options, Mapping):
        return list(widget.options.values())
    if all(isinstance(option, list | tuple) and len(option) == 2 for option in widget.options):
        return [value for _label, value in widget.options]
    return list(widget.options)


def parts_of(widget: Any) -> list[Any]:
    """A widget that we have just made, and the layout and style that ipywidgets made for it.

    They are listed now, because a reader may later put a layout of their own in its place.
    """
    parts = [widget, getattr(widget, "layout", None), getattr(widget, "style", None)]
    return [part for part in parts if isinstance(part, ipywidgets.Widget)]


class Rotation:
    """The sliders that turn and tilt a lab's 3-D panels. There are none if it has no such panel.

    A lab may set its own view, with `view_init`. The sliders then turn the panel from there.
    """

    def __init__(self, projections: Sequence[str | None]) -> None:
        self.sliders: dict[str, Any] = {}
        self.made: list[Any] = []
        self._own_views: list[tuple[Any, dict[str, float]]] = []
        if "3d" in projections:
            for name, end, label in [("azim", 180, "turn"), ("elev", 90, "tilt")]:
                description = slider(-end, end, f"{label} (degrees)")
                self.sliders[name] = _control(name, description, FIRST_VIEW[name])
                self.made += parts_of(self.sliders[name])

    def take_over(self, panels: Sequence[Any]) -> None:
        """Note how the lab has left its panels, and turn them."""
        panels_3d = [panel for panel in panels if panel.name == "3d"]
        self._own_views = [(panel, {"azim": panel.azim, "elev": panel.elev}) for panel in panels_3d]
        self.turn()

    def turn(self) -> None:
        for panel, own_view in self._own_views:
            for name, control in self.sliders.items():
                setattr(panel, name, own_view[name] + control.value - FIRST_VIEW[name])
