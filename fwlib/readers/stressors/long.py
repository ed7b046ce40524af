"""A long stressor table, with a row for each species and stressor."""

import re

import numpy as np
import pandas as pd

from fwlib.readers.columns import SPECIES, species_column
from fwlib.readers.messages import first_few, quoted
from fwlib.readers.names import keyword
from fwlib.readers.stressors.cells import (
    EffectsOption,
    column_effects,
    effect_letters,
    holds_numbers,
    intensities,
    one_spelling,
)
from fwlib.readers.stressors.effects import Effect, effect_table
from fwlib.readers.tables.grid import MARGIN, Grid
from fwlib.readers.tables.numeric import mostly_text
from fwlib.webs.foodweb import FoodWeb

LONG = {
    "stressor": re.compile(r"(stressor|pressure|driver|disturbance|threat)s?(name)?"),
    "effect": re.compile(r"effects?(type)?"),
    "intensity": re.compile(
        r"(stressor|effect|rel|relative)?intensit(y|ies|e)(score|index|value|percent|\d*)"
    ),
}
LIKE_INTENSITY = re.compile(
    r"intensit|magnitude|severity|strength|susceptib|weight"
    r"|vuln|sensitiv|score|impact|exposure|risk|value"
)


def long_header(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """The row that heads a long table, and its column of each of LONG; None if it is not one."""
    for top in range(min(grid.height, MARGIN)):
        words = [keyword(text) for text in grid.row(top)]
        at = {
            role: j
            for role, pattern in LONG.items()
            for j, word in enumerate(words)
            if pattern.fullmatch(word)
        }
        if "stressor" in at and ("effect" in at or _lists_stressors(grid, top, at["stressor"])):
            return top, at
    return None


def _lists_stressors(grid: Grid, top: int, j: int) -> bool:
    """Whether a column lists stressors beside species, and is not one called Disturbance."""

    def holds_names(column: int) -> bool:
        cells = grid.column(column, slice(top + 1, None))
        named = sum(effect_letters(cell) is None for cell in cells) > len(cells) / 2
        return named and not holds_numbers(cells)

    headed = [(k, keyword(text)) for k, text in enumerate(grid.row(top)) if text and k != j]
    return holds_names(j) and any(SPECIES.fullmatch(word) or holds_names(k) for k, word in headed)


def read_long(
    grid: Grid,
    top: int,
    at: dict[str, int],
    categories: list[str],
    web: FoodWeb | None,
    option: EffectsOption,
) -> pd.DataFrame:
    """The table under header ``top``. ``categories`` are stressors that may have no row."""
    header = grid.take_header(top)
    rows = np.arange(top + 1, grid.height)
    grid.fill_merged(top)
    others = [j for j in range(grid.width) if j not in at.values()]
    if not others:
        problem = f"{first_few(header)} lacks the species. Add a 'species' column."
        raise grid.error(top, None, problem)
    labels = [j for j in others if SPECIES.fullmatch(keyword(header[j]))]
    worded = [j for j in others if j not in labels and mostly_text(grid.column(j, rows))]
    # The web settles which column it is. Without one, only the heading can.
    candidates = labels + worded if web else labels or worded
    key = species_column(grid, top, candidates or others, web)
    grid.check_headed(rows, header, key)
    at = _with_intensity(grid, top, at, [j for j in others if j != key and header[j]])

    species = grid.column(key, rows)
    spelled = one_spelling(categories + grid.column(at["stressor"], rows))
    stressor_of_row = spelled[len(categories) :]
    stressors = list(dict.fromkeys(filter(None, spelled)))
    has_effects = "effect" in at
    sizes = np.ones(len(rows))
    if "intensity" in at:
        j = at["intensity"]
        sizes = intensities(grid, top, j, header[j], blank=1 if has_effects else 0)
    named = option.letters([] if has_effects else stressors, grid.notes)
    if has_effects:
        letters = column_effects(grid, top, at["effect"], header[at["effect"]])
    else:  # a row with a size and no stressor is refused below, so any letter does for it
        acting = zip(stressor_of_row, sizes, strict=True)
        letters = [named.get(stressor, "?") if size else "" for stressor, size in acting]

    effects = []
    for k, (name, stressor) in enumerate(zip(species, stressor_of_row, strict=True)):
        if letters[k] and not name:
            raise grid.error(rows[k], key, "an effect has no species. Name it.")
        if letters[k] and not stressor:
            raise grid.error(rows[k], at["stressor"], "an effect has no stressor. Name it.")
        effects += [Effect(name, stressor, effect, float(sizes[k])) for effect in letters[k]]
    if not stressors:
        raise grid.error(top, None, "no stressor follows the header. Add a row for each effect.")
    return effect_table(effects, species, stressors, web, grid.notes, "long stressor table")


def _with_intensity(grid: Grid, top: int, at: dict[str, int], unused: list[int]) -> dict[str, int]:
    """The columns, with the intensity under another heading if only one column can give it."""
    header = grid.row(top)
    rows = slice(top + 1, None)
    at = dict(at)
    if "effect" in at and "intensity" not in at and holds_numbers(grid.column(at["effect"], rows)):
        at["intensity"] = at.pop("effect")
    sizes = [j for j in unused if LIKE_INTENSITY.search(keyword(header[j]))]
    if not sizes:
        not_ids = [j for j in unused if not SPECIES.fullmatch(keyword(header[j]))]
        sizes = [j for j in not_ids if holds_numbers(grid.column(j, rows))]
    if "effect" not in at and "intensity" not in at and len(sizes) == 1:
        at["intensity"] = sizes.pop()
        grid.notes.details.append(f"took {quoted(header[at['intensity']])} for the intensity")
    if sizes:
        outcome = "is not used" if "intensity" in at else "is not used, so every intensity is 1"
        grid.notes.warnings.append(
            f"{first_few(header[j] for j in sizes)} {outcome}. "
            f"If {quoted(header[sizes[0]])} gives them, head it 'intensity'."
        )
    grid.notes.mention("columns not used", (header[j] for j in unused if j not in at.values()))
    return at
