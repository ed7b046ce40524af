"""Any table, from text, a workbook or a DataFrame, as a rectangle of tidy text."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.errors import InputError
from fwlib.readers.messages import MAX_LINKS, MAX_SPECIES, Notes, quoted
from fwlib.readers.names import tidy

MARGIN = 100  # rows and columns allowed for titles, headers and labels
SAMPLE = 200  # rows or columns by which a table is judged
CHUNK = 1000  # rows converted at once, to spare memory
GUARDED = re.compile(r"'+\s*[=+\-@]")  # what `write_csv` makes of text that looks like a formula
BOOLEANS = frozenset([bool, np.bool_])
UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")  # what pandas calls an empty heading


@dataclass
class Grid:
    """Cell (i, j) is ``texts[codes[i, j]]``, and code 0 is the empty cell.

    Storing each distinct text once keeps a large matrix small, and parses each number once.
    Empty rows and columns are gone; ``lines`` and ``columns`` give the places in the source,
    ``widths`` the number of cells that each line had there, and ``merges`` the column, first line
    and last line of its merged cells. ``place`` names a row of a source that has no lines.
    ``axis_names`` are what R or pandas calls the rows and the columns.
    """

    codes: NDArray[np.int32]
    texts: NDArray[np.object_]
    lines: NDArray[np.intp]
    columns: NDArray[np.intp]
    widths: NDArray[np.intp]
    separator: str  # empty unless the source is text
    notes: Notes
    merges: list[tuple[int, int, int]] = field(default_factory=list)
    place: Callable[[int], str] | None = None
    axis_names: tuple[str, str] = ("", "")

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def row(self, i: int) -> list[str]:
        return self.texts[self.codes[i]].tolist()

    def column(self, j: int, rows: slice | NDArray[np.intp] = slice(None)) -> list[str]:
        return self.texts[self.codes[rows, j]].tolist()

    def error(self, i: int, j: int | None, message: str, heading: str = "") -> InputError:
        """The error to raise about cell (i, j), or about row ``i`` if ``j`` is None."""
        if self.place:
            return self.notes.error(message, self.place(i))
        place = f"{'line' if self.separator else 'row'} {self.lines[i]}"
        if j is not None:
            place += f", column {self.columns[j] + 1}"
        return self.notes.error(message, place + (f" ({quoted(heading)})" if heading else ""))

    def take_header(self, i: int) -> list[str]:
        """Row ``i`` as the header, with a note of the titles above it."""
        titles = (next(filter(None, self.row(above))) for above in range(i))
        self.notes.mention("set aside above the header", titles, 2)
        return self.row(i)

    def lacks_corner(self, i: int) -> bool:
        """Whether header ``i`` is one cell short of all rows below it, as R writes it."""
        below = self.widths[i + 1 :]
        short = len(below) and (below == self.widths[i] + 1).all()
        return bool(short and not self.codes[i, -1] and self.codes[i + 1 :, -1].all())

    def fill_merged(self, top: int) -> None:
        """Below header ``top``, let a cell that is merged down a column stand on all its rows."""
        for column, first, last in self.merges:
            start, stop = np.searchsorted(self.lines, [first, last + 1])
            if top < start < stop and column in self.columns:
                j = np.searchsorted(self.columns, column)
                self.codes[start:stop, j] = self.codes[start, j]

    def check_headed(self, rows: NDArray[np.intp], header: Sequence[str], key: int = 0) -> None:
        """Refuse a cell to the right of the last heading, and of the labels in column ``key``."""
        last = max([key, *(j for j, text in enumerate(header) if text)])
        beyond = np.argwhere(self.codes[rows, last + 1 :])
        if len(beyond):
            i = rows[beyond[0, 0]]
            j = last + 1 + beyond[0, 1]
            raise self.error(
                i,
                j,
                f"{quoted(self.row(i)[j])} has no heading: it lies beyond the last heading. "
                "Give its column one, or put quotes round any cell that holds the separator.",
            )


def are_row_numbers(cells: Sequence[str]) -> bool:
    """Whether these could be what R and pandas save beside a table: distinct whole numbers."""
    return all(map(str.isdigit, cells)) and len(set(cells)) == len(cells)


def frame_grid(frame: pd.DataFrame, notes: Notes) -> Grid:
    """A DataFrame's header, as line 0, and its rows. An index that only counts rows is left out."""
    notes.check_size(links=len(frame))
    header = [label[-1] if isinstance(label, tuple) else label for label in frame.columns]
    corner = [name or "" for name in frame.index.names]
    counts_rows = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
    if counts_rows and not (len(frame) and all(str(label).isdigit() for label in header)):
        corner = []
    levels = [frame.index.get_level_values(k).to_numpy(dtype=object) for k in range(len(corner))]

    def rows() -> Iterable[tuple[int, Sequence[Any]]]:
        yield 0, corner + header
        for start in range(0, len(frame), CHUNK):
            part = slice(start, start + CHUNK)
            amounts = frame.iloc[part].to_numpy(dtype=object)
            cells = np.column_stack([*(level[part] for level in levels), amounts])
            yield from enumerate(np.where(pd.isna(cells), "", cells).tolist(), start + 1)

    try:
        grid = rows_grid(rows(), "", notes)
    except TypeError as error:
        raise notes.error(f"a cell holds a collection ({error}). Give one value a cell.") from None
    grid.axis_names = (str(frame.index.name or ""), str(frame.columns.name or ""))
    return grid


def rows_grid(rows: Iterable[tuple[int, Sequence[Any]]], separator: str, notes: Notes) -> Grid:
    """The grid of (line number, cells) pairs. A table that is too large is refused as it comes."""
    code_of: dict[Any, int] = defaultdict(count(1).__next__, {"": 0})  # a new cell takes the next
    flat_codes = array("i")
    shapes = []  # each row's line, its cells that are kept, and its cells in the source
    longest = 0
    wide_header = None  # the row above, if it was the first with more cells than MAX_SPECIES
    for line, cells in rows:
        width = len(cells)
        if width > MAX_SPECIES:
            cells = cells[: max((j + 1 for j, cell in enumerate(cells) if cell != ""), default=0)]
        if wide_header and _columns_of_amounts(wide_header, cells) > MAX_SPECIES:
            raise notes.too_many("species", MAX_SPECIES)
        wide_header = cells if len(cells) > MAX_SPECIES >= longest else None
        if not separator and not BOOLEANS.isdisjoint(map(type, cells)):  # True is 1, as a key
            cells = [str(cell) if type(cell) in BOOLEANS else cell for cell in cells]
        flat_codes.extend(map(code_of.__getitem__, cells))
        shapes.append((line, len(cells), width))
        longest = max(longest, len(cells))
        if longest > MAX_SPECIES + MARGIN or longest * len(shapes) > (MAX_SPECIES + MARGIN) ** 2:
            raise notes.too_many("species", MAX_SPECIES)
        if len(code_of) > 2 * MAX_LINKS or len(shapes) > 2 * MAX_LINKS:
            raise notes.too_many("links", MAX_LINKS)

    lines, lengths, widths = np.array(shapes, dtype=np.intp).reshape(-1, 3).T
    codes = np.zeros((len(lines), longest), dtype=np.int32)
    codes[np.arange(longest) < lengths[:, None]] = np.asarray(flat_codes)
    del flat_codes

    # Cells that are alike once tidied come to share a code.
    tidied = [_cell_text(cell, from_text=bool(separator)) for cell in code_of]
    new_code, texts = pd.factorize(np.array(tidied, dtype=object))
    for start in range(0, len(codes), CHUNK):
        codes[start : start + CHUNK] = new_code[codes[start : start + CHUNK]]
    filled = np.flatnonzero(codes.any(axis=1))
    if not filled.size:
        raise notes.error("is empty. Check that the table was saved or exported.")
    columns = np.flatnonzero(codes.any(axis=0))
    codes = codes[np.ix_(filled, columns)]
    return Grid(codes, texts, lines[filled], columns, widths[filled], separator, notes)


def _cell_text(cell: Any, from_text: bool) -> str:
    text = tidy(cell)
    if text.startswith("Unnamed:") and UNNAMED.fullmatch(text):
        return ""
    if from_text and text.startswith("'") and GUARDED.match(text):
        return text[1:]
    return text


def _columns_of_amounts(header: Sequence[Any], below: Sequence[Any]) -> int:
    """How many columns of amounts a matrix has, judging by its first two rows."""
    if len(set(header)) < len(header) / 2:  # so many repeats are amounts, in a square with no names
        return len(header)
    named = [j for j, cell in enumerate(below[:8]) if re.search(r"[^\W\dEeNA]", str(cell))]
    return max(len(header), len(below)) - max(named, default=0) - 1
