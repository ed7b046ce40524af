"""How well a guess at a matrix's header and labels accounts for a table.

Each rule in `DOUBTS` counts the cells of one kind that the guess cannot account for.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fwlib.readers.messages import MAX_SPECIES
from fwlib.readers.names import mangled
from fwlib.readers.tables.grid import MARGIN, SAMPLE, Grid, are_row_numbers
from fwlib.readers.tables.numeric import is_amount, is_nothing, is_number, is_text
from fwlib.readers.webs.axes import (
    NUMBERED,
    aligned_header,
    in_order,
    mostly_distinct,
    numbers_above,
)

EMPTY, ZERO, AMOUNT, TEXT = range(4)  # the kinds of cell
NUMBERED_HEADING = re.compile(r"V(\d+)|\d+[.):]? +(\D.*)")


def cell_kinds(grid: Grid) -> NDArray:
    """EMPTY, ZERO, AMOUNT or TEXT, for each cell of the table's start."""
    codes, cells = np.unique(grid.codes[:SAMPLE, :SAMPLE], return_inverse=True)
    return np.array([_kind(text) for text in grid.texts[codes]])[cells]


def last_row_of_labels(grid: Grid, j: int) -> dict[str, int]:
    """The last row of each label in column ``j``, under each form that a heading may give it."""
    rows = {text: i for i, text in enumerate(grid.column(j, slice(MAX_SPECIES + MARGIN)))}
    return {form: i for text, i in rows.items() for form in _forms(text, NUMBERED)}


@dataclass
class Guess:
    """That a matrix has its header in row ``top``, and its rows' labels in column ``key``."""

    grid: Grid
    kinds: NDArray
    top: int
    key: int
    last_rows: dict[str, int]

    @cached_property
    def header(self) -> list[str]:
        return aligned_header(self.grid, self.top, self.key)

    @cached_property
    def labels(self) -> list[str]:
        return self.grid.column(self.key, slice(self.top + 1, SAMPLE))

    @cached_property
    def body(self) -> NDArray:
        """The kinds of the cells below the header, and below a second row of headings."""
        body = self.kinds[self.top + 1 :]
        n_words = (body[0] == TEXT).sum()
        n_numbers = np.isin(body[0], (ZERO, AMOUNT)).sum()
        return body[1:] if len(body) > 1 and n_words > 2 > n_numbers else body

    @cached_property
    def n_words(self) -> NDArray:
        return (self.body == TEXT).sum(axis=0)

    @cached_property
    def n_numbers(self) -> NDArray:
        return np.isin(self.body, (ZERO, AMOUNT)).sum(axis=0)

    @cached_property
    def has_row(self) -> list[bool]:
        """Whether each column's heading is also the label of a row."""
        return [
            j != self.key and any(self.last_rows.get(form, 0) > self.top for form in _forms(text))
            for j, text in enumerate(self.header)
        ]

    @cached_property
    def n_shared(self) -> int:
        """How many names stand on both axes."""
        return len({text for text, found in zip(self.header, self.has_row, strict=True) if found})

    @cached_property
    def has_row_numbers(self) -> bool:
        """Whether the first column holds the row numbers that R and pandas save."""
        cells = list(filter(None, self.grid.column(0, slice(self.top + 1, SAMPLE))))
        return self.key > 0 and not self.has_row[0] and are_row_numbers(cells)

    @cached_property
    def block(self) -> list[int]:
        """The columns that are taken for amounts."""
        return [
            j
            for j in range(int(self.has_row_numbers), self.kinds.shape[1])
            if j != self.key
            and (self.has_row[j] or self.n_words[j] <= self.n_numbers[j])
            and (self.header[j] or self.n_numbers[j])
        ]

    @cached_property
    def headings(self) -> list[str]:
        return [self.header[j] for j in self.block]

    @cached_property
    def numbered_columns(self) -> bool:
        return _are_numbered(self.headings)

    @cached_property
    def numbered_rows(self) -> bool:
        return _are_numbered(self.labels)

    @cached_property
    def numbering(self) -> list[list[str]]:
        """The numbers down the side and across the top, if both are numbered; else two of none."""
        if not (self.numbered_rows and self.numbered_columns):
            return [[], []]
        return [list(filter(is_amount, axis)) for axis in (self.labels, self.headings)]

    @cached_property
    def on_one_axis(self) -> set[str]:
        """The numbers of the `numbering` that have a row or a column, but not both."""
        down, across = self.numbering
        return set(map(mangled, down)) ^ set(map(mangled, across))


def numbers_above_the_header(guess: Guess) -> int:
    """Rows of numbers above the header would go unread."""
    return sum(len(numbers_above(guess.grid, i, guess.block)) for i in range(guess.top))


def amounts_on_both_sides_of_the_labels(guess: Guess) -> int:
    """Labels stand at one edge of the amounts, not among them."""
    return sum(j < guess.key < guess.block[-1] and not guess.has_row[j] for j in guess.block)


def amounts_without_a_heading(guess: Guess) -> int:
    """Each column of amounts has its predator's name above it."""
    return sum(is_nothing(guess.header[j]) and not guess.has_row[j] for j in guess.block)


def words_among_the_amounts(guess: Guess) -> int:
    """A column that is mostly words, or a lone column with any, does not hold amounts."""
    wordy = [j for j in guess.block if guess.n_words[j] > guess.n_numbers[j]]
    return int(guess.n_words[guess.block if len(guess.block) == 1 else wordy].sum())


def numbers_that_name_no_species(guess: Guess) -> int:
    """Where both axes are numbered, each has whole numbers, and none twice."""
    whole = [{text for text in axis if mangled(text).isdigit()} for axis in guess.numbering]
    return sum(map(len, guess.numbering)) - sum(map(len, whole))


def unmatched_numbers_round_a_full_block(guess: Guess) -> int:
    """Axes whose numbers differ, round a block with no zero, are themselves a row and a column."""
    return int(bool(guess.on_one_axis) and (guess.body[:, guess.block] == AMOUNT).all())


def a_number_in_the_corner(guess: Guess) -> int:
    """It may be the web's own, as in ECOWeB, but then the others count species: small, in order."""
    if not (guess.numbered_rows and guess.numbered_columns and is_count(guess.header[guess.key])):
        return 0
    highest = 2 * (guess.grid.height + guess.grid.width)
    numbers = [float(text) for text in guess.on_one_axis if text.isdecimal()]
    out_of_range = sum(not 0 < number <= highest for number in numbers)
    unordered = not any(map(in_order, guess.numbering))
    return 1 + out_of_range + unordered


def a_header_like_a_row_of_amounts(guess: Guess) -> int:
    """A header of numbers, beside rows of names or under a row of them, may be a row of amounts.

    It counts each number that is no row's label, and each sign that the row has a label itself.
    """
    names_above = any(np.mean(guess.kinds[i, guess.block] == TEXT) > 0.5 for i in range(guess.top))
    if not guess.numbered_columns or (guess.numbered_rows and not names_above):
        return 0
    unmatched = sum(not guess.has_row[j] for j in guess.block) + (not guess.n_shared)
    starts_with_a_label = names_above and any(map(is_text, guess.header[: guess.key]))
    return unmatched + is_number(guess.header[guess.key]) + starts_with_a_label


def labels_like_a_column_of_amounts(guess: Guess) -> int:
    """Numbers down the side, under a header of names, should each be in that header."""
    if not guess.numbered_rows or guess.numbered_columns:
        return 0
    in_header = {form for text in guess.header for form in _forms(text)}
    return sum(is_amount(text) and mangled(text) not in in_header for text in guess.labels)


def a_lone_column_of_amounts(guess: Guess) -> int:
    """One column of numbers, whose heading has no row, is more likely the weights of a list."""
    return int(not guess.n_shared and len(guess.block) == 1)


def labels_that_repeat(guess: Guess) -> int:
    """A list repeats its species, and a matrix with no name on both axes should not."""
    return int(not guess.n_shared and not mostly_distinct(guess.labels))


DOUBTS = (
    numbers_above_the_header,
    amounts_on_both_sides_of_the_labels,
    amounts_without_a_heading,
    words_among_the_amounts,
    numbers_that_name_no_species,
    unmatched_numbers_round_a_full_block,
    a_number_in_the_corner,
    a_header_like_a_row_of_amounts,
    labels_like_a_column_of_amounts,
    a_lone_column_of_amounts,
    labels_that_repeat,
)


def support_for(guess: Guess) -> float:
    """The number of names on both axes. With none, from -2 up to 0 if no name repeats."""
    if guess.n_shared:
        # Saved row numbers can match as well as the groups' own numbers beside them do.
        beside_row_numbers = guess.has_row_numbers and not guess.header[0] and guess.numbered_rows
        tie_break = 0.5 if beside_row_numbers else 0
        return guess.n_shared + tie_break
    distinct_headings = len(set(guess.headings)) / len(guess.headings)
    distinct_labels = len(set(guess.labels) - {""}) / len(guess.labels)
    return distinct_headings + distinct_labels - 2


def _kind(text: str) -> int:
    if re.fullmatch(r"0([.,]0*)?(e.0+)?|false|-2", text, re.IGNORECASE):  # ECOWeB's -2 is no link
        return ZERO
    if is_nothing(text):
        return EMPTY
    return AMOUNT if is_amount(text) else TEXT


def _forms(label: str, pattern: re.Pattern = NUMBERED_HEADING) -> list[str]:
    """The texts by which a label may be matched: itself, and its parts, as in "12 Cod"."""
    parts = pattern.fullmatch(label)
    texts = [label, *parts.groups()] if parts else [label]
    return [mangled(text) for text in texts if text]


def is_count(label: str) -> bool:
    """Whether a label is a number, or what R makes of a number in a header (X1, V1)."""
    return is_number(label) or bool(re.fullmatch(r"[VX]\d+", label))


def _are_numbered(labels: list[str]) -> bool:
    numbers = sum(is_count(text) or is_amount(text) for text in labels)
    return numbers > sum(not is_nothing(text) for text in labels) / 2
