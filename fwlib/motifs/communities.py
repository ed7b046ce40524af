"""Communities: parameter sets under which a motif's three species coexist.

Mortalities and attack rates are drawn, and the other rates are fixed. By default the sets come from
simulated annealing, as the published ones did, and all abundances must start above 1. The paper's
text describes uniform draws instead. Either way, all three species must stay positive under every
pathway. A set need be stable only under the setting ``stable_only``.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.errors import InputError
from fwlib.motifs.annealing import anneal
from fwlib.motifs.equilibria import abundances, blocks, rates_of, stressed_every_way
from fwlib.motifs.models import COMPETITION, CONVERSION, GROWTH, MOTIFS, Motif
from fwlib.motifs.stability import stability
from fwlib.settings import Settings


class Sampler(NamedTuple):
    least_abundance: float  # that every species must exceed
    largest_batch: int  # of candidates held at once; the first batch is at most a quarter of it
    patience: int  # the search is given up if so many candidates bring under FEWEST_FOUND


SAMPLERS = {
    "annealing": Sampler(least_abundance=1, largest_batch=4000, patience=4000),
    "uniform": Sampler(least_abundance=0, largest_batch=200_000, patience=2_000_000),
}
FEWEST_FOUND = 20
# These size a batch so that one is usually enough. Changing one changes what each seed draws.
FIRST_YIELD = 0.6  # the share of candidates that is expected to pass, before any is tried
MARGIN = 1.1
SPARE = 50


def draw_communities(motif: Motif, settings: Settings) -> pd.DataFrame:
    """``n_communities`` rows of parameters, by annealing or by uniform draws.

    A community that is not :func:`acceptable` is drawn again. Each motif has a random stream of
    its own. A motif with no free parameter has a single community.
    """
    if not motif.free:
        return pd.DataFrame([fixed_rates(motif, settings)])[list(motif.parameters)]
    rng = np.random.default_rng([settings.seed, list(MOTIFS).index(motif.name)])
    sampler = SAMPLERS["annealing" if settings.sampler == "annealing" else "uniform"]
    batches = []
    found = 0
    tried = 0
    while found < settings.n_communities:
        if tried >= sampler.patience and found / tried < FEWEST_FOUND / sampler.patience:
            raise _too_few(motif, settings, found, tried)
        expected_yield = (found + 1) / tried if tried else FIRST_YIELD
        size = math.ceil(MARGIN * (settings.n_communities - found) / expected_yield) + SPARE
        size = min(size, sampler.largest_batch if tried else sampler.largest_batch // 4)

        batch = _candidates(motif, settings, size, rng)
        coexist = (abundances(motif, rates_of(batch)) > sampler.least_abundance).all(axis=0)
        batch = batch[coexist]
        batch = batch[acceptable(motif, batch, settings)]
        batches.append(batch)
        found += len(batch)
        tried += size
    return pd.concat(batches, ignore_index=True).head(settings.n_communities)


def _candidates(
    motif: Motif, settings: Settings, size: int, rng: np.random.Generator
) -> pd.DataFrame:
    """``size`` rows of parameters: uniform draws, or the ends of chains that anneal from them."""
    fixed = fixed_rates(motif, settings)
    ranges = np.array([free_range(name, settings) for name in motif.free])
    low = ranges[:, :1]
    high = ranges[:, 1:]
    unit = rng.random((len(motif.free), size))  # each parameter, as a share of its range
    if settings.sampler == "annealing":
        unit = anneal(motif, fixed, low, high, unit, rng)
    free = dict(zip(motif.free, low + unit * (high - low), strict=True))
    return pd.DataFrame(fixed | free)[list(motif.parameters)]


def acceptable(motif: Motif, communities: pd.DataFrame, settings: Settings) -> NDArray:
    """Which communities keep all three species under every pathway (and are stable, if asked)."""
    verdicts = [np.zeros(0, dtype=bool)]  # there may be no community
    for rates in blocks(rates_of(communities), motif.n_codes):
        after = abundances(motif, stressed_every_way(motif, rates, settings.perturbation))
        passes = after.reshape(-1, after.shape[-1]).min(axis=0) > 0
        if settings.stable_only:
            passes &= stability(motif, rates) < 0
        verdicts.append(passes)
    return np.concatenate(verdicts)


def fixed_rates(motif: Motif, settings: Settings) -> dict[str, float]:
    """The value of each parameter that is not free. Of the a's, those are a_xx, a_yy and a_zz."""
    by_letter = {"r": GROWTH, "e": CONVERSION, "c": COMPETITION, "a": settings.self_limitation}
    return {name: by_letter[name[0]] for name in motif.parameters if name not in motif.free}


def free_range(name: str, settings: Settings) -> tuple[float, float]:
    """The lowest and the highest value of a mortality or an attack rate."""
    if name.startswith("m_"):
        return settings.mortality_min, settings.mortality_max
    return settings.attack_min, settings.attack_max


def _too_few(motif: Motif, settings: Settings, found: int, tried: int) -> InputError:
    return InputError(
        f"Only {found} of {tried:,} {motif.name} communities drawn by the {settings.sampler} "
        f"sampler keep all three species under every pathway at perturbation "
        f"{settings.perturbation}{' and are stable' if settings.stable_only else ''}; "
        f"{settings.n_communities} are needed. Lower perturbation, or widen the attack and "
        "mortality ranges."
    )
