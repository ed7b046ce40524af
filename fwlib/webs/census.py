"""How often each species holds each position in the 13 connected three-species motifs.

Triads are induced, arcs point from prey to predator, and self-loops are ignored.
"""

from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.motifs.models import CONNECTED, SPECIES, WEB_POSITIONS
from fwlib.webs.foodweb import FoodWeb
from fwlib.webs.triads import Neighbours

# The four motifs that the paper scores, by their numbers among the 13.
SCORED = {"S1": "chain", "S2": "omnivory", "S4": "apparent", "S5": "exploitative"}
SHAPES = {  # numbered as in Stouffer et al. (2007)
    "S1": CONNECTED["chain"].links,
    "S2": CONNECTED["omnivory"].links,
    "S3": ("xy", "yz", "zx"),
    "S4": CONNECTED["apparent"].links,
    "S5": CONNECTED["exploitative"].links,
    "D1": ("xy", "yx", "xz", "yz"),
    "D2": ("xy", "xz", "yz", "zy"),
    "D3": ("xy", "yx", "yz"),
    "D4": ("xy", "yz", "zy"),
    "D5": ("xy", "yz", "xz", "zx"),
    "D6": ("xy", "yx", "xz", "zx", "yz", "zy"),
    "D7": ("xy", "xz", "zx", "yz", "zy"),
    "D8": ("xy", "yx", "xz", "zx"),
}


@cache
def _symmetries(shape: str) -> list[dict[str, str]]:
    """The relabellings of x, y and z that leave the motif as it is; the first changes nothing."""
    arcs = set(SHAPES[shape])
    symmetries = []
    for order in permutations(SPECIES):
        relabel = dict(zip(SPECIES, order, strict=True))
        if {relabel[arc[0]] + relabel[arc[1]] for arc in arcs} == arcs:
            symmetries.append(relabel)
    return symmetries


def first_twin(shape: str, species: str) -> str:
    """The first of x, y and z that holds the same position as ``species``."""
    return min(relabel[species] for relabel in _symmetries(shape))


def _list_positions() -> dict[str, tuple[str, str]]:
    """Each of the 30 positions, the scored ones first: its motif, and the first species in it."""
    scored = {}
    others = {}
    for shape in SHAPES:
        for i, species in enumerate(SPECIES):
            if species != first_twin(shape, species):
                continue
            if shape in SCORED:
                scored[CONNECTED[SCORED[shape]].positions[i]] = (shape, species)
            else:
                others[f"{shape}_{species}"] = (shape, species)
    return {position: scored[position] for position in WEB_POSITIONS} | others


ALL_POSITIONS = _list_positions()
OTHER_POSITIONS = [position for position in ALL_POSITIONS if position not in WEB_POSITIONS]


def position_counts(web: FoodWeb, positions: list[str] = WEB_POSITIONS) -> pd.DataFrame:
    """How often each species holds each position: a row per species, and a column per position."""
    neighbours = Neighbours(web)

    @cache
    def triads_per_link(shape: str, arc: str) -> NDArray:
        return neighbours.count(SHAPES[shape], arc)[:, 0].astype(float)

    counts = np.empty((len(web), len(positions)), dtype=np.int64)
    for column, position in enumerate(positions):
        # Take an arc of the focal species, and credit each link's triads to that end of it.
        shape, focal = ALL_POSITIONS[position]
        arc = next(arc for arc in SHAPES[shape] if focal in arc)
        holders = neighbours.ends(SHAPES[shape], arc)[arc.index(focal)]
        found = np.bincount(holders, weights=triads_per_link(shape, arc), minlength=len(web))
        # If the other two species are twins, each triad was found under both their labellings.
        labellings = sum(relabel[focal] == focal for relabel in _symmetries(shape))
        counts[:, column] = found / labellings
    return pd.DataFrame(counts, pd.Index(web.species, name="species"), positions)


def motif_counts(web: FoodWeb) -> pd.DataFrame:
    """How many triads of each motif the web has, as the columns ``motif`` and ``count``."""
    neighbours = Neighbours(web)
    counts = []
    for shape, arcs in SHAPES.items():
        found = int(neighbours.count(arcs, arcs[0]).sum(dtype=float))
        counts.append(found // len(_symmetries(shape)))  # each is found once for each labelling
    return pd.DataFrame({"motif": list(SHAPES), "count": counts})


def scored_share(motifs: pd.DataFrame) -> float:
    """The share of the triads in :func:`motif_counts` that are scored; NaN if there are none."""
    total = motifs["count"].sum()
    scored = motifs["count"][motifs.motif.isin(SCORED)].sum()
    return scored / total if total else np.nan
