"""What stands in a web's cells besides plain numbers: traces, marks, and ECOWeB's codes."""

import numpy as np
from numpy.typing import NDArray

from fwlib.readers.messages import counted, first_few, quoted
from fwlib.readers.tables.grid import Grid
from fwlib.readers.tables.numeric import MARK, parse_numbers

TRACES_IN_LARGEST = 1000  # a trace is a link, but too small to move any result
SIGNED = (
    "is a signed community matrix, which gives the effect of each species on each other, not its "
    "diet. Keep only the positive effect of each prey on its predator, with the prey in rows."
)


def value_marks(grid: Grid, values: NDArray, codes: list[int], block: NDArray) -> None:
    """<0.01 is half its bound. Other marks are traces among amounts, but x among 0 and 1 is 1."""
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
        grid.notes.details.append(f"read {first_few(given, quote=False)}")


def value_codes(
    grid: Grid, at: tuple[NDArray, NDArray], values: NDArray, codes: list[int], block: NDArray
) -> None:
    """As `value_marks`, for a matrix whose rows and columns hold the species ``at``."""
    value_marks(grid, values, codes, block)
    negative = [code for code in codes if values[code] < 0]
    if _is_signed(grid, at, values, block):
        raise grid.notes.error(SIGNED)
    if negative and set(values[negative]) <= {-1, -2}:
        links = np.count_nonzero((values == -1)[block])
        least = values[codes][values[codes] > 0].min(initial=np.inf)
        weight = least if np.isfinite(least) else 1
        values[negative] = np.where(values[negative] == -1, weight, 0)
        grid.notes.warnings.append(
            f"read in ECOWeB's coding, where -1 is a link and -2 is none: {counted(links, 'link')} "
            f"of weight {weight:g}. If they mean something else, replace them."
        )


def _is_signed(grid: Grid, at: tuple[NDArray, NDArray], values: NDArray, block: NDArray) -> bool:
    """Whether most gains face a loss across the diagonal, or most species limit themselves."""

    def pairs(kind: NDArray) -> set[tuple[int, int]]:
        i, j = np.nonzero(kind[block])
        return set(zip(at[0][i].tolist(), at[1][j].tolist(), strict=True))

    signs = {"+", "-", "0"} <= set(grid.texts)
    losses = pairs((values < 0) | (signs & (grid.texts == "-")))
    if not losses:
        return False
    gains = pairs(values > 0)
    facing = sum((b, a) in losses for a, b in gains)
    limited = sum(a == b for a, b in pairs((values < 0) & (values != -2)))
    return facing > len(gains) / 2 or limited > max(1, 0.75 * min(map(len, at)))
