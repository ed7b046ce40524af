"""What the cells of a stressor table hold: effects as letters or words, and intensities."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fwlib.errors import InputError
from fwlib.readers.messages import MissingOption, Notes, first_few, quoted, typed
from fwlib.readers.names import folded, nearest, tidy
from fwlib.readers.stressors.effects import EFFECTS
from fwlib.readers.tables.grid import Grid
from fwlib.readers.tables.numeric import is_nothing, is_number, read_numbers

WORDS = {
    **dict.fromkeys(["mortality"], "m"),
    **dict.fromkeys(["behaviour", "behavior", "behavioural", "behavioral"], "b"),
    **dict.fromkeys(["physiology", "physiological"], "p"),
}
LETTERS = "m (mortality), b (behaviour), p (physiology)"
Given = str | Mapping[str, str] | None  # the value of --effects


def effect_letters(cell: str) -> str | None:
    """The letters of the effects in a cell, or None if it holds anything else."""
    text = folded(cell)
    if is_nothing(text) or text in ("0", "0.0", "no", "no effect"):
        return ""
    letters = ""
    for word in re.split(r"[\s,;+/|&.-]+", text):
        if word in WORDS:
            letters += WORDS[word]
        elif set(word) <= set(EFFECTS) and len(set(word)) == len(word):
            letters += word
        elif word != "and":
            return None
    return "".join(effect for effect in EFFECTS if effect in letters) or None


def column_effects(grid: Grid, top: int, j: int, heading: str, advice: str = "") -> list[str]:
    """The `effect_letters` of each cell below the header. Any other text is an error."""
    cells = grid.column(j, slice(top + 1, None))
    known = {}
    for cell in dict.fromkeys(cells):
        letters = effect_letters(cell)
        if letters is None:
            close = nearest(cell, list(WORDS))
            raise grid.error(
                top + 1 + cells.index(cell),
                j,
                f"{quoted(cell)} is not an effect{f' (did you mean {close}?)' if close else ''}. "
                f"Use {LETTERS}, several, or nothing.{advice}",
                heading,
            )
        known[cell] = letters
    return [known[cell] for cell in cells]


def holds_numbers(cells: list[str]) -> bool:
    """Whether a column gives sizes and not effects: a 0 alone may be either."""
    others = [cell for cell in dict.fromkeys(cells) if effect_letters(cell) != ""]
    return sum(map(is_number, others)) > len(others) / 2


def holds_marks(cells: list[str]) -> bool:
    """Whether a column only ticks off the species that a stressor reaches."""
    others = {folded(cell) for cell in cells if effect_letters(cell) != ""}
    return bool(others) and others <= {"x", "yes"}


def intensities(grid: Grid, top: int, j: int, heading: str, blank: float) -> NDArray:
    """The numbers below the header: 1 for a tick, and ``blank`` for an empty cell."""
    rows = np.arange(top + 1, grid.height)
    cells = grid.column(j, rows)
    if holds_marks(cells):
        return np.array([float(effect_letters(cell) is None) for cell in cells])
    for i, text in enumerate(cells, top + 1):
        if text and re.search("%|percent", f"{text} {heading}".lower()):
            raise grid.error(
                i,
                j,
                f"{quoted(text)} is a percentage, but an intensity is a multiple of the "
                "perturbation. Write 1 for the usual size, and 0.5 for half of it.",
                heading,
            )
    values, block = read_numbers(grid, rows, [j], [heading] * grid.width, blank=blank)
    return values[block[:, 0]]


def one_spelling(names: list[str]) -> list[str]:
    """Each name as it is first spelled, where some differ in case or spacing."""
    first: dict[str, str] = {}
    return [first.setdefault(folded(name), name) for name in names]


@dataclass
class EffectsOption:
    """What the user says that stressors do, for those of which the table has only numbers."""

    given: Given
    default: str | None = None

    def names(self, stressor: str) -> bool:
        """Whether this stressor is named in particular."""
        return folded(stressor) in {folded(str(name)) for name in self._by_name([])}

    def letters(self, stressors: list[str], notes: Notes) -> dict[str, str]:
        """The effects of each of these stressors. One that has none is an error."""
        if not stressors:
            if self.given:
                notes.warnings.append("it names its own effects, so --effects is ignored.")
            return {}
        spelling = {folded(name): name for name in stressors}
        defaults = dict.fromkeys(stressors if self.default else [], self.default)
        letters = {}
        for name, effects in [*defaults.items(), *self._by_name(stressors).items()]:
            if folded(str(name)) not in spelling:
                choice = first_few(stressors, 20)
                raise notes.error(f"--effects names {quoted(name)}. Choose from {choice}.")
            found = effect_letters(str(effects))
            if found is None:
                raise InputError(
                    f"--effects cannot take {quoted(str(effects))}. Use {LETTERS} or none."
                )
            letters[spelling[folded(str(name))]] = found
        missing = first_few(name for name in stressors if name not in letters)
        if missing:
            example = (f"{name}={letters.get(name, 'm') or 'none'}" for name in stressors)
            raise MissingOption(
                f"{notes.source}: its numbers say how strongly {missing} act, but not on what. "
                f"Give each stressor its effect, {LETTERS} or none, or give one letter for all.",
                typed("--effects", example),
            )
        return letters

    def _by_name(self, stressors: list[str]) -> Mapping[str, str]:
        """What was given, as a mapping. A lone letter goes to all the ``stressors``."""
        if not isinstance(self.given, str):
            return self.given or {}
        if "=" not in self.given:
            return dict.fromkeys(stressors if self.given.strip() else [], self.given)
        by_name = {}
        for item in filter(None, next(csv.reader([tidy(self.given)], skipinitialspace=True))):
            name, equals, effects = item.rpartition("=")
            if not equals:
                raise InputError(
                    f"--effects cannot take {quoted(item)}. Write STRESSOR=mb for two."
                )
            by_name[name] = effects
        return by_name
