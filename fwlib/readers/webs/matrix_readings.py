"""The ways to read a table as a matrix: under each possible header, or as a bare square."""

from collections.abc import Iterator
from functools import partial

from numpy.typing import NDArray

from fwlib.readers.names import mangled
from fwlib.readers.tables.grid import SAMPLE, Grid, are_row_numbers
from fwlib.readers.tables.numeric import is_amount, is_number, is_text, mostly_text
from fwlib.readers.webs.axes import (
    numbers_above,
)
from fwlib.readers.webs.matrix import read_matrix, read_square
from fwlib.readers.webs.matrix_doubts import (
    DOUBTS,
    TEXT,
    ZERO,
    Guess,
    cell_kinds,
    is_count,
    last_row_of_labels,
    support_for,
)
from fwlib.readers.webs.reading import Options, Reading

LOWEST_HEADER = 30  # rows of titles that may stand above a matrix
LEFT_LABELS = 8  # columns on the left that may hold its labels
RIGHT_LABELS = 4  # and on the right
LEFT_NUMBERS = 4  # columns on the left that may hold labels which are numbers


def matrix_readings(grid: Grid, options: Options) -> Iterator[Reading]:
    """A reading for each row that may be the header and column that may hold the labels."""
    if grid.width < 2 or grid.height < 2:
        return
    kinds = cell_kinds(grid)
    sides = [j for j in range(grid.width) if j < LEFT_LABELS or j >= grid.width - RIGHT_LABELS]
    last_rows = {j: last_row_of_labels(grid, j) for j in sides}
    for top in range(min(grid.height - 1, LOWEST_HEADER)):
        filled = list(filter(None, grid.row(top)[:SAMPLE]))
        if top and len(set(filled)) * 2 < len(filled) and not mostly_text(filled):
            continue  # so many repeated numbers are no header
        for key in sides:
            if key == 0 or _may_be_labels(grid, top, key):
                guess = Guess(grid, kinds, top, key, last_rows[key])
                read = partial(read_matrix, grid, top, key, options)
                if guess.block and any(guess.labels):
                    doubts = sum(rule(guess) for rule in DOUBTS)
                    yield Reading("matrix", doubts, support_for(guess), read)
                else:
                    yield Reading("matrix", kinds.size, 0, read)  # it accounts for no cell
    for left in range(3):
        square = _square(grid, kinds, left, options)
        if square:
            yield square


def _may_be_labels(grid: Grid, top: int, key: int) -> bool:
    """Whether a column holds names, or else distinct whole numbers at the edge of the amounts."""
    heading = grid.row(top)[key]
    below = slice(top + 1, SAMPLE)
    cells = grid.column(key, below)
    if mostly_text(cells):
        heads_a_species = heading and heading in grid.column(0, below)
        return not is_number(heading) and not heads_a_species
    before = (grid.column(j, below) for j in range(key))
    after_labels = key < LEFT_NUMBERS and all(mostly_text(c) or are_row_numbers(c) for c in before)
    mostly_whole = len({text for text in cells if mangled(text).isdigit()}) >= len(cells) / 2
    return (after_labels or not heading) and mostly_whole and not is_count(heading)


def _square(grid: Grid, kinds: NDArray, left: int, options: Options) -> Reading | None:
    """As many rows as columns from ``left`` on, with the species named on one side or neither."""
    size = grid.width - left
    start = grid.height - size
    if size < 2 or not 0 <= start < LOWEST_HEADER:
        return None
    block = kinds[start:, left:]
    above = grid.row(start - 1) if start else [""]
    header = above[left:] if start and all(above[left:]) else []
    beside = grid.column(left - 1, slice(start, None)) if left else []
    numberings = [
        [f"{v}{k + first}" for k in range(size)] for v in ("", "V", "X") for first in (0, 1)
    ]
    named = [side for side in (header, beside) if side and side not in numberings]
    # With labels on both sides it is a matrix, unless they are names over R's row numbers.
    is_matrix = left > 1 or (header and beside and named != [header])
    plausible = not is_matrix and all(map(mostly_text, named))
    if options.layout != "square" and not (plausible and _is_whole(grid, start, block, header)):
        return None

    columns = range(left, kinds.shape[1])
    edges = (grid.row(start)[left + 1 :], grid.column(left, slice(start + 1, None)))
    no_link = block <= ZERO
    doubts = {
        "numbers above it": sum(
            len(numbers_above(grid, i, columns)) for i in range(start - bool(header))
        ),
        "words in it": (block == TEXT).sum(),
        "a broken header": bool(start and beside and not header),
        "edges like labels": size > 2
        and not (header or beside)
        and all(map(are_row_numbers, edges)),
        "everything eats everything": not no_link.any(),
        "no base and no top": not (no_link.all(axis=0).any() or no_link.all(axis=1).any()),
    }
    names = next(filter(mostly_text, named[::-1]), [])
    read = partial(read_square, grid, start, left, names, options)
    return Reading("square", int(sum(doubts.values())), 0, read)


def _is_whole(grid: Grid, start: int, block: NDArray, header: list[str]) -> bool:
    """Whether the square from row ``start`` is all amounts, and no part of a larger table."""
    size = grid.height - start
    above = grid.row(start - 1) if start else [""]
    has_labels = max((block == TEXT).mean(axis=axis).max() for axis in (0, 1)) >= 0.5
    under_short_header = not header and sum(map(is_text, above)) >= max(size - 1, 2)
    header_further_up = any(all(map(is_text, grid.row(i))) for i in range(start - 1))
    return not (has_labels or under_short_header or (header_further_up and is_amount(above[-1])))
