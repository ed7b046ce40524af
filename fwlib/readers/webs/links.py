"""The rows of a link list as entries, once its columns are known."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.readers.messages import counted, first_few, quoted, typed
from fwlib.readers.names import FOOTNOTE, folded, keyword
from fwlib.readers.tables.grid import MARGIN, Grid
from fwlib.readers.tables.numeric import is_nothing, is_text, mostly_text, read_numbers
from fwlib.readers.webs.amounts import value_marks
from fwlib.readers.webs.interactions import (
    TYPE,
    Columns,
    feeding_links,
    other_columns,
    weight_column,
)
from fwlib.readers.webs.reading import Entries, Options
from fwlib.readers.webs.vocabulary import SUMMARY, TOTAL

WEB = re.compile(r"(foodweb|web|network)(name|id|code)?")


@dataclass
class Ends:
    """Where a list starts, and its columns. With ``roles``, ``first`` is the prey's."""

    top: int
    first: int
    second: int
    roles: bool = False
    headed: bool = True
    guessed: bool = False  # the columns are known only by their places
    weight: int | None = None

    @property
    def pair(self) -> list[int]:
        return [self.first, self.second]


def read_links(grid: Grid, at: Ends, options: Options) -> Entries:
    header, rows = _header_and_rows(grid, at)
    rows = _one_web(grid, _drop_remarks(grid, rows, at.pair), header, options)
    columns = other_columns(grid, rows, header, at.pair, options)
    by_place = _weight_by_place(at, header, columns)
    headings = None if at.roles else [header[j] for j in at.pair]
    feeding = feeding_links(grid, rows, header, columns, headings)
    rows = feeding.rows
    if by_place and header[by_place] and by_place not in columns:
        by_place = None  # it is empty, or ignored, or gave the types
    weight = weight_column(grid, header, columns, options.weight, by_place)
    if at.guessed and not options.weight and weight:
        _refuse_words_for_weights(grid, rows, weight)
    _warn_of_shared_codes(grid, rows, header, at)

    ends = grid.codes[:, at.pair][rows]
    if not at.roles:
        ends[feeding.backwards] = ends[feeding.backwards, ::-1]
    entries = _entries(grid, rows, ends, at, weight, header)
    entries.predator_first = at.second < at.first if at.roles else feeding.predator_first
    # Entries keep the source's order of the two ends, so that --flip and --prey-first apply to it.
    return entries.reversed() if at.roles and entries.predator_first else entries


def webs_within(grid: Grid) -> list[str]:
    """The names in a column that says which web each row is of."""
    for top in range(min(grid.height, MARGIN)):
        j = _web_column(grid.row(top)[:MARGIN])
        if j is not None:
            return list(set(grid.column(j, slice(top + 1, None))))
    return []


def _web_column(header: list[str]) -> int | None:
    return next((j for j, text in enumerate(header) if WEB.fullmatch(keyword(text))), None)


def _weight_by_place(at: Ends, header: list[str], columns: Columns) -> int | None:
    """The third column of a bare list, unless it is headed as the links' types and holds words."""
    j = at.weight
    if j in columns and TYPE.fullmatch(keyword(header[j])) and mostly_text(columns[j]):
        return None
    return j


def _refuse_words_for_weights(grid: Grid, rows: NDArray[np.intp], weight: int) -> None:
    if mostly_text(grid.column(weight, rows)):
        i = next(i for i in rows[::-1] if is_text(grid.row(i)[weight]))
        raise grid.error(
            i,
            weight,
            f"{quoted(grid.row(i)[weight])} is not a weight. In a link list with other columns, "
            "or with spaces in names, separate cells with commas and head two of the columns "
            "'prey' and 'predator'.",
        )


def _header_and_rows(grid: Grid, at: Ends) -> tuple[list[str], NDArray[np.intp]]:
    header = grid.take_header(at.top)
    rows = np.arange(at.top + at.headed, grid.height)
    if not at.headed:
        ends = grid.codes[:, at.pair][rows]
        lone = len(rows) > 2 and not np.isin(ends[1:], ends[0]).any()
        if lone and is_text(header[at.first]) and at.weight is None:
            grid.notes.warnings.append(
                f"the first row, {first_few(header[:2])}, is read as a link, though neither name "
                "recurs. If it is a header, change it to 'prey' and 'predator'."
            )
        return [""] * grid.width, rows
    grid.fill_merged(at.top)
    if at.guessed:
        grid.notes.details.append(f"took {first_few(filter(None, header))} for a header")
        return header, rows
    grid.check_headed(rows, header)
    return header, rows[(grid.codes[rows] != grid.codes[at.top]).any(axis=1)]  # without repeats


def _one_web(grid: Grid, rows: NDArray, header: list[str], options: Options) -> NDArray:
    """The rows of one web: a database such as GATEWAy keeps many in a table."""
    j = _web_column(header)
    if j is None or options.ignore.has(header[j]):
        return rows
    codes = grid.codes[rows, j]
    webs = {grid.texts[code]: code for code in pd.unique(codes) if code}
    wanted = None if options.sheet is None else str(options.sheet)
    chosen = [name for name in webs if wanted is not None and folded(name) == folded(wanted)]
    if chosen:
        grid.notes.source += f", web {quoted(chosen[0])}"
        return rows[np.isin(codes, [webs[name] for name in chosen])]
    if len(webs) > 1:
        missing = "" if wanted is None else f", but none called {quoted(wanted)}"
        raise grid.notes.error(
            f"holds {len(webs)} webs{missing}. Pick one with --sheet: {first_few(webs, 10)}. "
            f"To pool them, use {typed('--ignore', [header[j]])}.",
            f"column {quoted(header[j])}",
        )
    return rows


def _entries(
    grid: Grid,
    rows: NDArray[np.intp],
    ends: NDArray[np.int32],
    at: Ends,
    weight: int | None,
    header: list[str],
) -> Entries:
    """The entries of these rows, whose two ``ends`` are codes of the grid."""
    notes = grid.notes
    species_codes = pd.unique(ends[ends > 0])
    notes.check_size(species=len(species_codes))
    one_sided = np.setxor1d(pd.unique(ends[:, 0]), pd.unique(ends[:, 1])).tolist()
    sums = [code for code in one_sided if SUMMARY.fullmatch(keyword(grid.texts[code]))]
    if sums:
        notes.not_species += grid.texts[sums].tolist()
        is_sum = np.isin(ends, sums).any(axis=1)
        rows = rows[~is_sum]
        ends = ends[~is_sum]
        species_codes = species_codes[~np.isin(species_codes, sums)]
    whole = ends.all(axis=1)
    if not whole.any():
        raise notes.error("has a header but no links. Give a prey and a predator on each row.")
    weights = np.ones(len(rows))
    if weight is not None:
        weights = _weights(grid, rows, ends, at, weight, header)
    if not whole.all():
        alone = first_few(grid.texts[ends[~whole].max(axis=1)])
        notes.warnings.append(f"a name alone on its row adds a species but no link: {alone}.")
    species = grid.texts[species_codes].tolist()
    unsure = first_few(filter(is_nothing, species))
    if unsure:
        notes.warnings.append(
            f"{unsure} is read as a species. If it means none, empty those cells."
        )
    _warn_of_lists(species, grid)

    position = np.zeros(len(grid.texts), dtype=np.intp)
    position[species_codes] = np.arange(len(species_codes))
    first, second = position[ends[whole]].T
    sides = [f"column {quoted(header[j]) if header[j] else grid.columns[j] + 1}" for j in at.pair]
    layout = "link list" if weight is None else "weighted link list"
    return Entries(species, species, first, second, weights[whole], layout, (sides[0], sides[1]))


def _weights(
    grid: Grid,
    rows: NDArray[np.intp],
    ends: NDArray[np.int32],
    at: Ends,
    column: int,
    header: list[str],
) -> NDArray[np.float64]:
    """Each row's weight. A row with a weight must have both its ends."""
    interpret = partial(value_marks, grid)
    values, block = read_numbers(grid, rows, [column], header, interpret=interpret)
    codes = block[:, 0]
    weights = values[codes]
    whole = ends.all(axis=1)
    blank = [code for code in pd.unique(codes[weights == 0]) if is_nothing(grid.texts[code])]
    n_missing = np.isin(codes[whole], blank).sum()
    if n_missing:
        grid.notes.warnings.append(f"no weight, so no link, on {counted(n_missing, 'row')}.")
    broken = ~whole & (weights > 0)
    if broken.any():
        i = broken.argmax()
        raise grid.error(
            rows[i],
            at.second if ends[i, 0] else at.first,
            f"the link of {quoted(grid.texts[ends[i].max()])} has no other end. Name it.",
        )
    return weights


def _warn_of_shared_codes(grid: Grid, rows: NDArray[np.intp], header: list[str], at: Ends) -> None:
    """Warn where one code stands for two names, or one species' id for two nodes (life stages)."""
    words = [keyword(text) for text in header]
    finer = {}  # for each end, a column that may tell its species apart
    for end in at.pair:
        role = words[end].removesuffix("speciesid")
        form = rf"{words[end]}(name|description)|{role}nodeid"
        columns = [j for j, word in enumerate(words) if role and re.fullmatch(form, word)]
        if columns:
            finer[end] = columns[0]
    remedy = "To keep them apart, give each its own code."
    if len(finer) == 2:
        remedy = f"To go by that instead, use {typed('--ignore', [header[j] for j in at.pair])}."
    for end, j in finer.items():
        pairs = pd.DataFrame(grid.codes[:, [end, j]][rows], columns=["code", "finer"])
        codes = pairs[pairs.finer > 0].drop_duplicates().code
        shared = first_few(grid.texts[codes[codes.duplicated()]])
        if shared:
            grid.notes.warnings.append(
                f"{shared} is read as one species, though its {quoted(header[j])} differs. {remedy}"
            )


def _warn_of_lists(species: list[str], grid: Grid) -> None:
    """Warn of a cell such as "vole, moss", where both are species."""
    known = set(species)
    parts = {name: re.split(r" *[,;] *", name) for name in species}
    lists = [name for name in species if len(known.intersection(parts[name])) > 1]
    if lists:
        grid.notes.warnings.append(
            f"read as one species each: {first_few(lists, 3)}. If lists, give each link a row."
        )


def _drop_remarks(grid: Grid, rows: NDArray[np.intp], columns: list[int]) -> NDArray[np.intp]:
    """Without comments, footnotes, totals and rows that name neither end."""
    ends = grid.codes[:, columns][rows]
    starts = grid.codes[rows, 0]
    comments = [code for code in pd.unique(starts) if grid.texts[code].startswith("# ")]
    drop = np.isin(starts, comments) | ~ends.any(axis=1)
    half = ~ends.all(axis=1)
    for code in pd.unique(ends[half].max(axis=1, initial=0)):
        if FOOTNOTE.match(grid.texts[code]) or TOTAL.fullmatch(keyword(grid.texts[code])):
            drop |= half & (ends == code).any(axis=1)
    if drop.any():
        texts = (next(filter(None, grid.row(i))) for i in rows[drop][:3])
        grid.notes.details.append(
            f"set aside {counted(int(drop.sum()), 'row')}: {first_few(texts)}"
        )
    return rows[~drop]
