"""Set aside the rows and columns of a matrix that only sum or annotate it, and check the rest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fwlib.readers.messages import first_few, quoted
from fwlib.readers.names import FOOTNOTE, keyword, matcher
from fwlib.readers.tables.grid import Grid
from fwlib.readers.tables.numeric import is_nothing, is_number, parse_numbers
from fwlib.readers.webs.axes import Axis
from fwlib.readers.webs.reading import HOW, Names
from fwlib.readers.webs.vocabulary import BOUNDARY, MEASURE, SUMMARY, TOTAL, bare_word


class Line(NamedTuple):
    """A row or column that was set aside."""

    word: str  # its label's `bare_word`
    is_row: bool
    place: int


def species_only(
    grid: Grid, rows: Axis, columns: Axis, ignore: Names
) -> tuple[Axis, Axis, list[Line]]:
    """The axes without totals, measures, footnotes and nameless blanks; and those lines."""
    block = grid.codes[np.ix_(rows.places, columns.places)]
    has_value = ~np.array([is_nothing(text) for text in grid.texts])  # by code
    filled_rows = block.any(axis=1)
    writes_zeros = filled_rows.any() and (block > 0)[filled_rows].all()
    last_filled = np.flatnonzero(filled_rows).max(initial=0)
    aside = []
    axes = []
    for axis, other, lines in ((rows, columns, block), (columns, rows, block.T)):
        find = matcher(other.keys)
        drop = []
        for k, (key, name) in enumerate(zip(axis.keys, axis.names, strict=True)):
            label = name if name and (is_nothing(key) or is_number(key)) else key
            matched = bool(key) and find(key) is not None
            empty = not has_value[lines[k]].any()
            below_the_table = axis is rows and k > last_filled
            is_footnote = below_the_table and (writes_zeros or FOOTNOTE.match(label))
            is_blank = empty and not matched and (is_footnote or not key)
            is_summary = _is_summary(grid, lines, k, keyword(label), matched, axis.keys)
            is_unwanted = _is_unwanted(key, name, label, matched, ignore)
            drop.append(bool(is_summary or is_blank or is_unwanted))
            if drop[-1] and label:
                grid.notes.not_species.append(label)
                aside.append(Line(bare_word(label), axis is rows, axis.places[k]))
        axes.append(axis.without(drop))
    rows, columns = axes
    if not rows.keys or not columns.keys:
        raise grid.notes.error(f"holds no table of species. {HOW}")
    _check_complete(grid, rows, columns)
    return rows, columns, aside


def _is_unwanted(key: str, name: str, label: str, on_both_axes: bool, ignore: Names) -> bool:
    """Whether the user ignores a line, or it is a measure or a flow across the web's boundary.

    One that is known so only by its ``name``, and has a partner on the other axis, stays for now.
    Both are dropped once they have become one species.
    """
    word = bare_word(label)
    is_no_species = bool(BOUNDARY.fullmatch(word) or MEASURE.fullmatch(word))
    if ignore.has(key) or (is_no_species and label == key):
        return True
    return not on_both_axes and (is_no_species or ignore.has(name))


def _is_summary(
    grid: Grid, lines: NDArray, k: int, word: str, on_both_axes: bool, keys: list[str]
) -> bool:
    """Whether line ``k``, labelled ``word``, is a total, a mean or a sample size."""
    if on_both_axes or word == "all":  # a species may bear such a name; totals close both axes
        is_total = word == "all" or bool(TOTAL.fullmatch(word))
        return is_total and 1 < k == len(lines) - 1 and _adds_up(grid, lines, k)
    if word == "n":
        return _is_sample_size(grid.texts[lines[k]].tolist(), keys)
    is_subtotal = "total" in word and _adds_up(grid, lines, k)
    return is_subtotal or bool(SUMMARY.fullmatch(word))


def _adds_up(grid: Grid, lines: NDArray, k: int) -> bool:
    """Whether line ``k`` is the sum of some lines just before it, or just after it."""
    texts = grid.texts[lines[:, :-1][:, :20]]  # a sample, without the total of the other axis
    values = np.nan_to_num(parse_numbers([*texts.flat], grid.separator)).reshape(texts.shape)
    runs = np.vstack([values[:k][::-1].cumsum(axis=0), values[k + 1 :].cumsum(axis=0)])
    return bool(values[k].any() and np.isclose(runs, values[k], rtol=0.05).all(axis=1).any())


def _is_sample_size(cells: list[str], keys: list[str]) -> bool:
    """Whether a line called N counts stomachs, and is not nitrogen or one of species A to Z."""
    counts = all(map(str.isdigit, cells)) and "0" not in cells and set(cells) != {"1"}
    return counts and sum(len(key) == 1 and key.isalpha() for key in keys) <= 1


def _check_complete(grid: Grid, rows: Axis, columns: Axis) -> None:
    """Refuse nameless lines of numbers, and short lines where the others spell out each cell."""
    block = grid.codes[np.ix_(rows.places, columns.places)]
    if "" in rows.keys:
        k = rows.keys.index("")
        found = first_few(filter(None, grid.row(rows.places[k])), 3)
        raise grid.error(
            rows.places[k], None, f"a row has {found} but no label. Label it or delete it."
        )
    if not columns.keys[-1]:
        named = [j for j, key in zip(columns.places, columns.keys, strict=True) if key]
        grid.check_headed(rows.places, [], max(named, default=columns.places[0] - 1))
    short = grid.widths[rows.places] <= grid.columns[columns.places[-1]]
    has_zeros = np.isin(block[~short], np.flatnonzero(grid.texts == "0")).any()
    every_cell_written = grid.separator == " " or (has_zeros and block[~short].all())
    cut = short & block.any(axis=1)
    if grid.separator and cut.any() and every_cell_written:
        k = int(cut.argmax())
        raise grid.error(
            rows.places[k],
            None,
            f"the row of {quoted(rows.keys[k])} has {np.count_nonzero(block[k])} values for "
            f"{block.shape[1]} columns. Fill in the missing ones, with 0 for no link.",
        )
