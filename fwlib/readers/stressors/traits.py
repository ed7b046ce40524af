"""Derive a stressor table from species' traits, by the manuscript's five rules of exposure."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fwlib.readers.columns import find_header, species_column
from fwlib.readers.messages import first_few, quoted
from fwlib.readers.names import folded, keyword, nearest
from fwlib.readers.stressors.effects import Effect, effect_table
from fwlib.readers.tables.grid import Grid
from fwlib.readers.tables.numeric import is_nothing
from fwlib.readers.tables.parts import Fit, Request
from fwlib.readers.tables.source import open_requested
from fwlib.webs.foodweb import FoodWeb

STRESSORS = ("Acidification", "Hypoxia", "SBT", "SST", "Shipping", "DD", "DNH", "PHB", "Hunting")
FISHERIES = {"trawl": "DD", "trap": "DNH", "pelagic": "PHB", "hunting": "Hunting"}

HEADINGS = {
    "depth": r"depth(zone|layer|class)?|layer|zone|habitat|(watercolumn)?position",
    "mobility": r"mobility|mobile|motility",
    "calcification": r"calcif(ication|ying|ier|ied|ies)|carbonate(secreting)?",
    "size": r"(body)?size(class)?|large",
    "gear": r"(fishing)?gears?(type)?|fisher(y|ies)|fishing",
}
REQUIRED = ("depth", "mobility")
YES = "yes|y|true|1"
NO = "no|n|false|0"
# For each trait, its values and the other ways to write them.
VALUES = {
    "depth": {
        "surface": "shallow|pelagic|epipelagic",
        "deep": "bottom|benthic|demersal",
        "both": "all",
    },
    "mobility": {"mobile": f"high|{YES}", "low": f"low mobility|sessile|sedentary|immobile|{NO}"},
    "calcification": {"yes": f"calcifying|calcifier|calcified|{YES}", "no": f"non calcifying|{NO}"},
    "size": {"large": f"big|{YES}", "small": f"medium|{NO}"},
    "gear": {
        "trawl": "dd|(bottom |demersal )?trawl(s|ing)?|dredges?",
        "trap": "dnh|traps|pots?",
        "pelagic": "phb|(pelagic|midwater) (trawl|fishery|fisheries)",
        "hunting": "hunt|hunted",
        "none": NO,
    },
}
SEVERAL = ("depth", "gear")  # the traits that may have more than one value


def stressors_from_traits(
    source: Any, web: FoodWeb | None = None, *, sheet: str | None = None
) -> pd.DataFrame:
    """The long stressor table (see `read_stressors`) that a file or DataFrame of traits implies.

    Its columns are species, depth, mobility, calcification, size and gear. See `exposure`.
    """
    request = Request("traits table", sheet, "--stressor-sheet", _fit, annexes="")
    grid = open_requested(source, request)
    top, at = _trait_columns(grid)
    header = grid.take_header(top)
    others = [j for j in range(grid.width) if j not in at.values()]
    if not others or top + 1 == grid.height:
        raise grid.error(top, None, "there are no species. Add a 'species' column and a row each.")
    named = [j for j in others if re.match("species|group|name|taxon|code", keyword(header[j]))]
    key = species_column(grid, top, others if web else named or others, web)
    grid.notes.mention("columns not used", (header[j] for j in others if j != key))
    grid.check_headed(np.arange(top + 1, grid.height), header, key)
    missing = [trait for trait in HEADINGS if trait not in at]
    if missing:
        grid.notes.warnings.append(
            f"no column for {first_few(missing)}, so no effects follow from it."
        )

    species = grid.column(key, slice(top + 1, None))
    effects: list[Effect] = []
    unsure = []
    for i, name in enumerate(species, top + 1):
        row = grid.row(i)
        traits = {trait: set[str]() for trait in HEADINGS}
        traits |= {trait: _values(grid, i, j, trait, header[j]) for trait, j in at.items()}
        if not name and any(traits.values()):
            raise grid.error(i, key, f"{first_few(filter(None, row), 3)} has no species. Name it.")
        if any(traits.values()) and not all(traits[trait] for trait in REQUIRED):
            unsure.append(name)
        effects += [Effect(name, stressor, effect, 1.0) for stressor, effect in exposure(**traits)]
    grid.notes.mention("without a depth or a mobility", unsure)
    return effect_table(effects, species, STRESSORS, web, grid.notes, "traits")


def exposure(
    depth: set[str], mobility: set[str], calcification: set[str], size: set[str], gear: set[str]
) -> Iterator[tuple[str, str]]:
    """The stressors that reach a species, each with its effect."""
    # Rule 1: depth decides which stressors a species meets.
    deep = bool(depth & {"deep", "both"})
    surface = bool(depth & {"surface", "both"})
    # Rule 2: slow species endure hypoxia and warming; mobile ones only move away from hypoxia.
    if deep and "low" in mobility:
        yield from (("Hypoxia", "p"), ("SBT", "p"))
    if surface and "low" in mobility:
        yield "SST", "p"
    if deep and "mobile" in mobility:
        yield "Hypoxia", "b"
    # Rule 3: acid water taxes those that build with carbonate.
    if deep and "yes" in calcification:
        yield "Acidification", "p"
    # Rule 4: ships disturb large animals at the surface.
    if surface and "large" in size:
        yield "Shipping", "b"
    # Rule 5: every gear that takes a species kills it.
    yield from ((stressor, "m") for name, stressor in FISHERIES.items() if name in gear)


def _fit(grid: Grid) -> Fit:
    _, found = find_header(grid, HEADINGS)
    return Fit(sum(trait in found for trait in REQUIRED))


def _trait_columns(grid: Grid) -> tuple[int, dict[str, int]]:
    """The header's row, and each trait's column: of several, one that is headed by its own name."""
    top, found = find_header(grid, HEADINGS)
    words = [keyword(text) for text in grid.row(top)]
    at = {}
    for trait, columns in found.items():
        at[trait] = next((j for j in columns if trait in words[j]), columns[0])
    missing = [trait for trait in REQUIRED if trait not in at]
    if missing:
        raise grid.error(
            top,
            None,
            f"{first_few(filter(None, grid.row(top)), 8)} lacks {first_few(missing)}. "
            f"Head the columns species, {', '.join(HEADINGS)}.",
        )
    return top, at


def _values(grid: Grid, i: int, j: int, trait: str, heading: str) -> set[str]:
    """The values of a trait that cell (i, j) gives, as VALUES spells them."""
    cell = grid.row(i)[j]
    known = VALUES[trait]
    if is_nothing(cell):
        return set()
    values = set()
    for part in filter(None, map(str.strip, re.split(r"[,;+/|&]| and ", folded(cell)))):
        words = re.sub(r"[\s_.-]+", " ", part).strip()
        phrases = [words] if _value(words, known) else words.split() or [part]
        values |= {_value(phrase, known) for phrase in phrases}
    if "" in values or not values or (len(values) > 1 and trait not in SEVERAL):
        close = nearest(cell, list(known))
        raise grid.error(
            i,
            j,
            f"{quoted(cell)} is not a known {trait}{f' (did you mean {close}?)' if close else ''}. "
            f"Use {', '.join(known)}, or leave the cell empty.",
            heading,
        )
    return values


def _value(phrase: str, known: dict[str, str]) -> str:
    fitting = (value for value, forms in known.items() if re.fullmatch(f"{value}|{forms}", phrase))
    return next(fitting, "")
