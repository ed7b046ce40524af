"""What tables with a row for each species share: finding their header, and their species."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from fwlib.readers.names import keyword, matcher
from fwlib.readers.tables.grid import MARGIN, Grid
from fwlib.readers.tables.numeric import mostly_text
from fwlib.readers.tables.table import Table
from fwlib.webs.foodweb import FoodWeb

SPECIES = re.compile(  # the headings of a column of species; the last is the empty one
    r"(functional|trophic|common|scientific|latin|full)?(species|group|taxon|taxa|node|name)s?"
    r"(name|code|id|no|number)?|code|f?id|no|number|label|description|espece|spp?|"
)


def columns_headed(words: Sequence[str], headings: Mapping[str, str]) -> dict[str, list[int]]:
    """The columns of each of the ``headings`` (name: pattern) that a row of words has."""
    found = {}
    for name, pattern in headings.items():
        columns = [j for j, word in enumerate(words) if re.fullmatch(pattern, word)]
        if columns:
            found[name] = columns
    return found


def find_header(
    grid: Grid, headings: Mapping[str, str], word_of: Callable[[str], str] = keyword
) -> tuple[int, dict[str, list[int]]]:
    """The first row that has the most of the ``headings`` (name: pattern), and their columns."""
    best_top = 0
    best: dict[str, list[int]] = {}
    for top in range(min(grid.height, MARGIN)):
        words = [word_of(text) for text in grid.row(top)[:MARGIN]]
        found = columns_headed(words, headings)
        if len(found) > len(best):
            best_top = top
            best = found
    return best_top, best


def naming_columns(table: Table, used: Collection[int], heading: str) -> list[int]:
    """The columns that are not ``used``, one of which must name the species."""
    others = table.besides(used)
    if not others or not len(table.rows):
        raise table.header_error(f"has no species. Add a '{heading}' column, and a row for each.")
    return others


def species_column(table: Table, candidates: Sequence[int], web: FoodWeb | None) -> int:
    """The candidate that names most of the web; without a web, that tells most rows apart."""
    find = matcher(web.species, web.names) if web else None

    def merit(j: int) -> tuple[int, bool, bool, int]:
        cells = table.cells(j)
        names = set(cells) - {""}
        n_matched = len({find(name) for name in names} - {None}) if find else 0
        is_text = mostly_text(cells)
        return n_matched, bool(n_matched and is_text), bool(table.header[j]) or is_text, len(names)

    return max(candidates, key=merit)


def share_in_web(cells: Sequence[str], web: FoodWeb) -> float:
    """The share of the distinct cells that are species of the web."""
    find = matcher(web.species, web.names)
    names = set(cells) - {""}
    return sum(find(name) is not None for name in names) / max(len(names), 1)
