"""Labels beside points, placed so that none covers another.

All lengths here are in printer's points. A *box* is a pair of (x, y): its centre and its half size.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath
from numpy.typing import ArrayLike, NDArray

from fwlib.figures.style import INK, fix_layout

SIZE = 6  # of the text
CLEARANCE = 2.5  # the radius of an ordinary marker
NEAREST = 4  # the gap of a label that needs no leader line
AMBIGUOUS = 3  # a label this close to another point could be taken for that point's
LEADER = {"arrowstyle": "-", "color": "#555555", "lw": 0.4, "ls": ":", "shrinkA": 0, "shrinkB": 2}

# The places to try around a point, nearest first. Leaders are slanted, so as not to look like bars.
_ANGLES = np.radians([0, 180, 90, 270, 40, 140, 320, 220, 65, 115, 295, 245])
GAPS = np.repeat([NEAREST, 10, 18, 28, 40, 55], len(_ANGLES))
_SLANTED = np.resize(_ANGLES, len(GAPS)) + 0.3 * (GAPS > NEAREST)
DIRECTIONS = np.column_stack([np.cos(_SLANTED), np.sin(_SLANTED)])
SIDES = np.sign(DIRECTIONS) * (abs(DIRECTIONS) > 0.3)  # where the text lies from its anchor


def shortened(name: str, most: int = 48) -> str:
    """A name on one line, cut in the middle if it would crowd out the figure."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most - 12]}…{name[-11:]}"


def first_names(names: Iterable[str], most: int, else_first: int, length: int) -> list[str]:
    """All the names, cut to ``length``; of more than ``most``, only the first few, then blanks."""
    names = list(names)
    named = len(names) if len(names) <= most else else_first
    return [shortened(name, length) if i < named else "" for i, name in enumerate(names)]


def label_points(
    ax: Axes,
    points: ArrayLike,
    labels: Iterable[str],
    clearance: float = CLEARANCE,
    bars: ArrayLike = (),
    backed: bool = False,
    indent: float = 0,
    only_clear: bool = False,
) -> dict[int, NDArray]:
    """Put each label in the nearest free place. One that is empty, or has no room, is left out.

    ``bars`` are horizontal or vertical segments to keep clear of, shaped (bar, end, x or y).
    ``backed`` labels hide what is behind them. ``indent`` leaves a square that wide before each
    label; the result gives the offset of its middle from the label's point. With ``only_clear``, a
    label is also left out if its leader would cross another. Call this last: it fixes the
    figure's layout, so that it knows where the points fall.
    """
    figure = ax.get_figure(root=True)
    assert figure is not None
    fix_layout(figure)
    ax.autoscale_view()
    per_pixel = 72 / figure.dpi
    points = np.asarray(points, dtype=float).reshape(-1, 2)
    spots = ax.transData.transform(points) * per_pixel
    lower_left, upper_right = ax.bbox.get_points() * per_pixel

    markers = np.stack([spots, np.full(spots.shape, clearance)], axis=1)
    taken = markers
    for ends in np.reshape(bars, (-1, 2, 2)):
        start, stop = ax.transData.transform(ends) * per_pixel
        taken = np.concatenate([taken, [((start + stop) / 2, abs(stop - start) / 2)]])
    n_marks = len(taken)  # the boxes after these are labels and their leaders

    squares = {}
    for i, (point, spot, label) in enumerate(zip(points, spots, labels, strict=True)):
        if not label:
            continue
        half = _half_size(label, indent)
        anchors = spot + (GAPS + clearance - CLEARANCE)[:, None] * DIRECTIONS
        centres = anchors + half * SIDES
        inside = ((centres - half >= lower_left) & (centres + half <= upper_right)).all(axis=1)
        free = inside & ~_overlaps(centres, half, taken)

        # A clear place also has no other point close by, and no leader through a label.
        leaders = np.linspace(spot, anchors, 20, axis=1)
        other_markers = markers[np.hypot(*(spots - spot).T) > clearance]
        clear = free & ~_overlaps(centres, half + AMBIGUOUS, other_markers)
        clear[clear] = ~_overlaps(leaders[clear], 0, taken[n_marks:]).any(axis=1)
        usable = clear if clear.any() or only_clear else free
        if not usable.any():
            continue

        best = usable.argmax()
        boxes = [(centres[best], half)]
        if GAPS[best] > NEAREST:
            _annotate(ax, "", point, anchors[best] - spot, arrowprops=LEADER)
            boxes += [(dot, np.zeros(2)) for dot in leaders[best]]
        backing = {"pad": 0.3, "fc": "white" if backed else "none", "ec": "none", "alpha": 0.8}
        offset = centres[best] - spot + (indent / 2, 0)
        _annotate(ax, label, point, offset, ha="center", va="center", fontsize=SIZE, bbox=backing)
        squares[i] = centres[best] - spot - (half[0] - indent / 2, 0)
        taken = np.concatenate([taken, boxes])
    return squares


def _half_size(label: str, indent: float) -> NDArray:
    """Half the width and height of a label with its indent, and a small margin."""
    width, _, _ = TextToPath().get_text_width_height_descent(
        label, FontProperties(size=SIZE), False
    )
    return np.array([(width + indent) / 2 + 1, max(SIZE, indent) / 2 + 0.5])


def _annotate(ax: Axes, text: str, point: NDArray, offset: NDArray, **style: Any) -> None:
    ax.annotate(text, tuple(point), tuple(offset), textcoords="offset points", color=INK, **style)


def _overlaps(centres: NDArray, half: NDArray | float, boxes: NDArray) -> NDArray:
    """For a box of that half size at each of ``centres``, whether it overlaps any of ``boxes``."""
    distance = abs(centres[..., None, :] - boxes[:, 0])
    return (distance < half + boxes[:, 1]).all(axis=-1).any(axis=-1)
