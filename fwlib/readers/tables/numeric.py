"""Numbers as people write them: decimal commas, percent signs, and NA or a dash for nothing."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from fwlib.readers.messages import first_few, quoted
from fwlib.readers.tables.grid import SAMPLE, Grid

NOTHING = frozenset(
    ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "--", "\u2013", "\u2014", "."]
)
TRUTH = {"true": "1", "false": "0"}
# What stands for an amount that was not measured: a trace, or a link that is merely there or not.
TRACE = r"(?P<trace>tr\.?|traces?)|[<\u2264]=? ?(?P<bound>[.,]?\d[\d.,e-]* ?%?)"
MARK = re.compile(rf"{TRACE}|[x\u00d7\u2713]|\+{{1,3}}|yes|(?P<no>no)", re.IGNORECASE)
TRACES_IN_LARGEST = 1000  # a trace is a link, but too small to move any result
PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)


def is_nothing(text: str) -> bool:
    return text.lower() in NOTHING


def is_number(text: str) -> bool:
    text = _bare(text)
    return bool(PLAIN.fullmatch(text) or GROUPED.fullmatch(text))


def is_amount(text: str) -> bool:
    """Whether a cell is a number, or a mark that stands for one."""
    return is_number(text) or bool(MARK.fullmatch(text))


def is_text(text: str) -> bool:
    return not (is_nothing(text) or is_amount(text))


def mostly_text(cells: Sequence[str]) -> bool:
    """Whether text outnumbers amounts, judging by the first cells."""
    return sum(map(is_text, cells[:SAMPLE])) > sum(map(is_amount, cells[:SAMPLE]))


def read_numbers(
    grid: Grid,
    rows: NDArray[np.intp],
    columns: Sequence[int],
    header: Sequence[str],
    blank: float = 0.0,
    interpret: Callable[[NDArray, list[int], NDArray], None] | None = None,
    percent_as_fraction: bool = False,
) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """The value of each code, and the codes of a block that must hold numbers of 0 or more.

    Before they are checked, ``interpret(values, codes in use, block)`` may change the values.
    50% is 50, unless ``percent_as_fraction``.
    """
    block = grid.codes[np.ix_(rows, np.asarray(columns, dtype=np.intp))]
    used = np.zeros(len(grid.texts), dtype=bool)
    used[block] = True
    codes = [code for code in np.flatnonzero(used).tolist() if not is_nothing(grid.texts[code])]
    values = np.full(len(grid.texts), blank, dtype=float)
    values[codes] = parse_numbers(grid.texts[codes].tolist(), grid.separator)
    positive = [code for code in codes if values[code] > 0]
    percentages = [code for code in positive if grid.texts[code].endswith("%")]
    if percent_as_fraction:
        values[percentages] /= 100
    elif 0 < len(percentages) < len(positive):
        plain = [code for code in positive if not grid.texts[code].endswith("%")]
        grid.notes.warn(
            f"{quoted(grid.texts[percentages[-1]])} has a percent sign but "
            f"{quoted(grid.texts[plain[-1]])} has none. Both are read as written, so check that "
            "they are in the same units."
        )
    if interpret:
        interpret(values, codes, block)
    wrong = np.zeros(len(values), dtype=bool)
    wrong[codes] = ~(np.isfinite(values[codes]) & (values[codes] >= 0))
    if wrong.any():
        i, j = divmod(int(wrong[block].argmax()), len(columns))
        text = str(grid.texts[block[i, j]])
        fault = _fault(text, values[block[i, j]], from_text=bool(grid.separator))
        raise grid.error(rows[i], columns[j], f"{quoted(text)} {fault}", header[columns[j]])
    return values, block


def _fault(text: str, value: float, from_text: bool) -> str:
    """Why a cell is not an amount, and the remedy."""
    if value < 0:
        return "is negative. Give an amount of 0 or more."
    if math.isnan(value) and is_number(text):
        return "may have a decimal mark or a thousands mark. Write it without the latter."
    if text.startswith("=") and not from_text:
        return "is a formula with no saved result. Open it in a spreadsheet, and save it."
    return "is not a number. Give a number, or leave the cell empty."


def value_marks(grid: Grid, values: NDArray, codes: list[int], block: NDArray) -> None:
    """Give each MARK of a web its value, as an ``interpret`` of `read_numbers`.

    <0.01 is half its bound. Other marks are traces among amounts, but x among 0 and 1 is 1.
    """
    unread = {code: MARK.fullmatch(grid.texts[code]) for code in codes if np.isnan(values[code])}
    marks = {code: mark for code, mark in unread.items() if mark}
    amounts = values[codes][values[codes] > 0]
    trace = (amounts.max() if len(amounts) else 1) / TRACES_IN_LARGEST
    weighted = (amounts != 1).any() or any(mark["bound"] for mark in marks.values())
    for code, mark in marks.items():
        if mark["bound"]:
            values[code] = parse_numbers([mark["bound"]], grid.separator)[0] / 2
        elif mark["no"]:
            values[code] = 0
        else:
            values[code] = trace if mark["trace"] or weighted else 1
    if marks:
        given = (f"{quoted(grid.texts[code])} as {values[code]:g}" for code in marks)
        grid.notes.tell(f"read {first_few(given, quote=False)}")


def parse_numbers(texts: list[str], separator: str) -> list[float]:
    """The value of each text, or NaN."""
    if not re.search(r"[^0-9.eE+-]", "".join(texts)):  # the usual case, and much the fastest
        with suppress(ValueError):
            return [float(text) for text in texts]
    bare = [_bare(text) for text in texts]
    marks = _decimal_marks(bare, separator)
    return [_value(text, marks) for text in bare]


def _bare(text: str) -> str:
    """A number in ASCII and lower case, without its percent sign."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    text = text.lower().removesuffix("%").rstrip()
    return TRUTH.get(text, text)


def _decimal_marks(texts: list[str], separator: str) -> set[str]:
    """The decimal marks shown by numbers such as 0,5, which unlike 1,234 read only one way."""
    one_way = "".join(t for t in texts if PLAIN.fullmatch(t) and not GROUPED.fullmatch(t))
    marks = {mark for mark in ".," if mark in one_way}
    if marks or separator != ";":
        return marks
    return {","} if any("," in text for text in texts) else set()


def _value(text: str, marks: set[str]) -> float:
    """NaN if the text is no number, or if its one comma or point could be read both ways."""
    plain = PLAIN.fullmatch(text)
    grouped = GROUPED.fullmatch(text)
    if not grouped:
        return float(text.replace(",", ".")) if plain else math.nan
    mark = grouped[1]
    if not plain or (mark == "," and marks == {"."}):  # it sets thousands apart
        return float(text.replace(mark, "").replace(",", "."))
    return float(text.replace(",", ".")) if mark in (marks or {"."}) else math.nan
