"""Whether a table is a web at all, and how clearly: by this, a file's parts are chosen among."""

import numpy as np

from fwlib.readers.estimates import rates_header
from fwlib.readers.names import keyword, mangled
from fwlib.readers.tables.grid import Grid
from fwlib.readers.tables.numeric import mostly_text
from fwlib.readers.tables.parts import Fit
from fwlib.readers.webs.list_readings import list_readings
from fwlib.readers.webs.matrix_doubts import AMOUNT, cell_kinds
from fwlib.readers.webs.matrix_readings import LEFT_LABELS, matrix_readings
from fwlib.readers.webs.reading import Options, Reading, best_of
from fwlib.readers.webs.vocabulary import ABOUT


def readings_of(grid: Grid, options: Options) -> list[Reading]:
    return [*list_readings(grid, options), *matrix_readings(grid, options)]


def web_fit(grid: Grid) -> Fit:
    """CLEAR for a list headed by its ends, or a matrix with the same names on both axes."""
    options = Options()
    readings = readings_of(grid, options)
    if not readings:
        return Fit.NONE
    best = best_of(readings)
    if gives_rates(grid, best, options):
        return Fit.NONE
    sides = [grid.row(0), *(grid.column(j) for j in range(min(grid.width, LEFT_LABELS)))]
    has_names = any(map(mostly_text, sides))
    if best.layout == "links":
        if best.support > 0:
            return Fit.CLEAR
    elif has_names:
        # In any but the narrowest table, one name on both axes may be chance.
        if best.support >= (1 if grid.width <= 3 else 2):
            return Fit.CLEAR
    elif (cell_kinds(grid)[1:, 1:] == AMOUNT).all():
        return Fit.NONE  # numbers with no names and no zeros, such as a map
    return Fit.POSSIBLE if best.doubts else Fit.LIKELY


def gives_rates(grid: Grid, reading: Reading, options: Options) -> bool:
    """Whether a table is one of estimates: it has P/B and Q/B, and few predators beside them."""
    top, rates = rates_header(grid)
    header = grid.row(top)
    if len(rates) < 2 or any(options.ignore.has(header[j]) for j in rates):
        return False
    if reading.layout == "links" and reading.support > 0:
        return False
    left_cells = grid.texts[np.unique(grid.codes[top + 1 :, :LEFT_LABELS])]
    labels = set(map(mangled, left_cells.tolist()))
    others = [
        text
        for j, text in enumerate(header)
        if text and j not in rates and not ABOUT.fullmatch(keyword(text))
    ]
    n_predators = sum(mangled(text) in labels for text in header if text)
    n_groups = grid.height - top - 1
    # Rpath's table of rates also has a column for each detritus and fleet, among others.
    mostly_predators = 2 * n_predators > len(others) and 2 * n_predators >= n_groups
    only_predators = n_predators >= max(len(others), 2)
    return not (mostly_predators or only_predators)
