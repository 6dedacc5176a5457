"""The head from above, nose up: electrodes, parcels and networks."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

from device.report.page import GREY, INK
from dsp import montage
from dsp.arrays import BoolArray, FloatArray
from dsp.operator import Operator

COLOURS = "YlOrRd"
_RADIUS = 1.15
_REACH = 0.5  # the map is drawn only this near to an electrode


def _outline(axes: Axes) -> None:
    axes.add_patch(Circle((0, 0), _RADIUS, fill=False, color=GREY, lw=0.8))
    axes.plot(
        [-0.14, 0, 0.14], [_RADIUS - 0.01, _RADIUS + 0.14, _RADIUS - 0.01], color=GREY, lw=0.8
    )
    for x, side in ((-1.1, "L"), (1.1, "R")):
        axes.text(x, 1.0, side, color=GREY, ha="center")
    axes.set(xlim=(-1.32, 1.32), ylim=(-1.32, 1.32), aspect="equal")
    axes.axis("off")


def head_map(
    axes: Axes, values: Mapping[str, float | None], top: float, marked: Collection[str] = ()
) -> Any:
    """Inverse-distance colours, as in the paper. A cross is an electrode without a value."""
    places = dict(zip(values, montage.flat_positions(list(values)), strict=True))
    known = {name: value for name, value in values.items() if value is not None}
    grid = np.stack(np.meshgrid(*2 * [np.linspace(-_RADIUS, _RADIUS, 90)]), axis=-1)
    field = np.full(grid.shape[:2], np.nan)
    if known:
        distance = np.linalg.norm(grid[:, :, None] - np.array([places[n] for n in known]), axis=-1)
        weights = (distance + 0.02) ** -4.0
        field = np.where(
            distance.min(2) < _REACH, weights @ list(known.values()) / weights.sum(2), np.nan
        )
    extent = (-_RADIUS, _RADIUS, -_RADIUS, _RADIUS)
    drawn = axes.imshow(
        field, COLOURS, vmin=0, vmax=top, origin="lower", extent=extent, interpolation="bilinear"
    )
    drawn.set_clip_path(Circle((0, 0), _RADIUS, transform=axes.transData))
    groups = {"x": set(values) - set(known), "o": set(marked), ".": set(known) - set(marked)}
    for marker, names in groups.items():
        points = np.reshape([places[name] for name in sorted(names)], (-1, 2))
        axes.plot(
            *points.T,
            marker,
            color=INK,
            ms=2 if marker == "." else 5,
            mfc="white" if marker == "o" else INK,
        )
    for name in set(montage.HAND_AREA.values()) & set(places):
        (x, y), dark = places[name], known.get(name, 0) > 0.7 * top
        axes.text(x, y - 0.1, name, size=6.5, ha="center", va="top", color="w" if dark else INK)
    _outline(axes)
    return drawn


def _flat_parcels(operator: Operator) -> FloatArray:
    centred = operator.centres_mm - operator.centres_mm.mean(0)
    centred /= np.abs(centred).max(0)
    lowness = 1.25 - 0.3 * centred[:, 2:]  # low parcels move outwards, from under the high ones
    flat = centred[:, :2] * lowness
    return np.asarray(1.02 * flat / np.linalg.norm(flat, axis=1).max())


def parcel_map(
    axes: Axes, operator: Operator, values: FloatArray, top: float, marked: BoolArray
) -> Any:
    _outline(axes)
    x, y = _flat_parcels(operator).T
    rims = [INK if flag else "#c8ccd0" for flag in marked]
    return axes.scatter(
        x, y, 38, values, cmap=COLOURS, vmin=0, vmax=top, edgecolors=rims, linewidths=0.9
    )


def network_map(
    axes: Axes, operator: Operator, edges: BoolArray, sources: Collection[int] = ()
) -> None:
    """A parcel's size shows how many of the edges leave it."""
    _outline(axes)
    places = _flat_parcels(operator)
    axes.add_collection(
        LineCollection(list(places[np.argwhere(edges)]), colors="#2f6fb0", lw=0.35, alpha=0.5)
    )
    colours = ["#c62828" if index in sources else GREY for index in range(len(places))]
    x, y = places.T
    axes.scatter(x, y, 4 + 2.0 * edges.sum(1), colours, edgecolors="white", lw=0.4, zorder=3)
