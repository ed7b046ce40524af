"""The flows behind a foraging arena: from Ecopath's estimates, or assumed from the diets alone."""

import re
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.errors import InputError
from fwlib.webs.arena import Arena
from fwlib.webs.foodweb import FoodWeb
from fwlib.webs.trophic import trophic_table

MOST_SPECIES = 5000
# The usual rules of thumb of mass-balance models. None is fitted to a model.
TRANSFER = 0.1  # production at one trophic level, over that at the level below
EFFICIENCY, BEST_EFFICIENCY = 0.2, 0.5  # production over consumption
MOST_EATEN = 0.8  # the share of a group's production that predators may take
LOOP_SHARE = 0.9  # the share of that which a feeding loop may take from itself
ROUNDED = 1.001  # estimates are printed to a few digits, so a share of 1 may come out above it
MOST_OVERDRAWN = 2  # beyond this share, the shortfall is larger than production itself
NON_LIVING = re.compile(
    r"d[eé]trit(us|os?|al)\b|discard|offal|carrion|carcass|\bdead\b|debris|\blitter\b"
    r"|organic (matter|material|carbon)|^(det|sediments?|[cfs]?pom|poc|dom|doc)$",
    re.IGNORECASE,
)


def named_non_living(web: FoodWeb) -> NDArray:
    """Which groups are declared not living, or are called detritus or the like and eat nothing."""
    names = zip(web.species, web.names, strict=True)
    named = np.array([any(map(NON_LIVING.search, pair)) for pair in names], dtype=bool)
    unfed = np.bincount(web.predator, minlength=len(web)) == 0
    return (named & unfed) | np.isin(web.species, web.non_living)


def balanced_arena(
    web: FoodWeb, estimates: pd.DataFrame | None, vulnerability: float
) -> tuple[Arena, list[str]]:
    """The web's arena, and notes on what was assumed.

    ``estimates`` has a row per species, in the web's order, with ``living``, ``biomass``,
    ``production_rate`` (P/B) and ``consumption_rate`` (Q/B). A link then takes the share
    L_ij = D_ij B_j (Q/B)_j / (B_i (P/B)_i) of its prey's production.
    """
    n = len(web)
    if n > MOST_SPECIES:
        raise InputError(
            f"The foraging arena takes at most {MOST_SPECIES:,} species, and this web has {n:,}. "
            "Leave out --arena and --estimates, or merge species into groups."
        )
    living = ~named_non_living(web) if estimates is None else estimates.living.to_numpy(bool)
    eaten = np.bincount(web.predator, web.weight, n) + web.imports
    diet = web.weight / eaten[web.predator] * living[web.predator]
    notes: list[str] = []
    if estimates is None:
        diet, production, consumption, notes = assumed_flows(web, diet)
        turnover = np.ones(n)
    else:
        turnover = estimates.production_rate.to_numpy()
        production = (estimates.biomass * estimates.production_rate).to_numpy()
        consumption = (estimates.biomass * estimates.consumption_rate).fillna(0).to_numpy()
    flow = diet * consumption[web.predator]
    taken = np.divide(flow, production[web.prey], np.zeros(len(flow)), where=living[web.prey])
    notes += _overeaten(web, taken)

    outside = 1 - np.bincount(web.predator, diet, n)
    fed, links = np.flatnonzero(living & (outside > 1e-12)), diet > 0
    arena = Arena(
        living=np.append(living, False),
        turnover=np.append(turnover * living, 0),
        prey=np.append(web.prey[links], np.full(len(fed), n)),
        predator=np.append(web.predator[links], fed),
        diet=np.append(diet[links], outside[fed]),
        taken=np.append(taken[links], np.zeros(len(fed))),
        vulnerability=vulnerability,
    )
    source = "diets alone" if estimates is None else "the estimates"
    fixed = ", ".join(compress(web.species, ~living)) or "none"
    summary = (
        f"Foraging arena: flows from {source}, vulnerability {vulnerability:g}. "
        f"Held fixed, as not living: {fixed}."
    )
    return arena, [summary, *notes]


def assumed_flows(web: FoodWeb, diet: NDArray) -> tuple[NDArray, NDArray, NDArray, list[str]]:
    """Diets, production and consumption that balance, where only the diets are known; and notes.

    Production falls tenfold with each trophic level, and a consumer eats five times what it
    produces. A group whose predators would take over 80% of its production produces more, and so
    eats more, until that holds everywhere. Groups that live largely on each other cannot balance
    so: their efficiency rises, up to a half, and what they still cannot supply is imported.
    """
    loop, recycled = _recycling(web, diet)
    efficiency = np.clip(recycled / (LOOP_SHARE * MOST_EATEN), EFFICIENCY, BEST_EFFICIENCY)
    supplied = LOOP_SHARE * MOST_EATEN * BEST_EFFICIENCY
    kept = supplied / np.maximum(recycled, supplied)
    diet = diet * np.where(loop[web.prey] == loop[web.predator], kept[web.predator], 1)

    level = trophic_table(web).trophic_level.fillna(2).to_numpy()
    production = pyramid = TRANSFER ** np.minimum(level, 100)
    demand = diet / efficiency[web.predator] / MOST_EATEN
    while True:  # production only rises, and no loop returns all of a rise
        needed = np.bincount(web.prey, demand * production[web.predator], len(web))
        if not (needed > production * (1 + 1e-12)).any():
            break
        production = np.maximum(pyramid, needed)
    notes = []
    if short := [name for name, share in zip(web.species, kept, strict=True) if share < 1]:
        more = f" and {len(short) - 10:,} more" if len(short) > 10 else ""
        notes.append(
            "These groups eat more of themselves or of each other than they could produce, so the "
            f"arena takes the excess as imports: {', '.join(short[:10])}{more}."
        )
    return diet, production, production / efficiency, notes


def _recycling(web: FoodWeb, diet: NDArray) -> tuple[NDArray, NDArray]:
    """Each group's feeding loop, and the share of its food that the loop gets from itself.

    That share is the spectral radius of the loop's diets, bounded from above by power iteration.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    shape = (len(web), len(web))
    count, loop = connected_components(
        csr_array((diet, (web.predator, web.prey)), shape), connection="strong"
    )
    inside = loop[web.prey] == loop[web.predator]
    within = csr_array((diet[inside], (web.predator[inside], web.prey[inside])), shape)
    weights, radius = np.ones(len(web)), np.zeros(count)
    for _ in range(200):
        weights = within @ weights + EFFICIENCY * weights
    np.maximum.at(radius, loop, within @ weights / weights)
    return loop, radius[loop]


def _overeaten(web: FoodWeb, taken: NDArray) -> list[str]:
    """A note on groups that are eaten faster than they produce, or an error if far faster.

    A balanced model may hold such a group, as a stock in decline (negative biomass accumulation).
    """
    shares = np.bincount(web.prey, taken, len(web))
    over = [i for i in np.argsort(-shares) if shares[i] > ROUNDED]
    if not over:
        return []
    hunter = web.predator[np.argmax(taken * (web.prey == over[0]))]
    groups = ", ".join(f"{web.species[i]} ({shares[i]:.1%} of production)" for i in over[:10])
    fault = (
        f"Eaten faster than it produces: {groups}. The main predator of {web.species[over[0]]} is "
        f"{web.species[hunter]}."
    )
    remedy = (
        "raise the group's biomass or P/B, or lower its predators' Q/B, and check that the diets, "
        "with their imports, and the estimates come from one balanced model."
    )
    if shares[over[0]] > MOST_OVERDRAWN:
        raise InputError(f"{fault} To balance it, {remedy}")
    return [
        f"{fault} The arena makes up the shortfall, as for a stock in decline or with immigrants. "
        f"If it is neither, {remedy}"
    ]
