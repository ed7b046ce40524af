"""The bootstrap: how far an average over communities would move with other communities."""

from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.motifs.equilibria import rates_of
from fwlib.motifs.models import MOTIFS, Motif
from fwlib.motifs.pathways import AVERAGES, METRICS, Communities, responses
from fwlib.motifs.positions import position_responses
from fwlib.settings import Settings

STREAM = 1  # keeps the resamples apart from the draws of communities, under one seed
INTERVAL_COLUMNS = [f"{metric}_{end}" for metric in METRICS for end in ("low", "high")]


def resampled_averages(motif: Motif, values: NDArray, settings: Settings) -> NDArray:
    """Replace the last axis, the communities, by ``n_bootstrap`` averages of resampled ones.

    The resamples depend only on the seed, the motif and the number of communities, so the values
    of one resample belong together across calls.
    """
    n = values.shape[-1]
    draws, weights = _resamples(settings.seed, motif, n, settings.n_bootstrap)
    if settings.average == "mean":
        return values @ weights
    middle = slice((n - 1) // 2, n // 2 + 1)
    medians = []
    for draw in draws:
        in_order = np.sort(values.take(draw, axis=-1))  # several times faster than np.median
        medians.append(in_order[..., middle].mean(axis=-1))
    return np.stack(medians, axis=-1)


@lru_cache(maxsize=len(MOTIFS))
def _resamples(seed: int, motif: Motif, n: int, n_bootstrap: int) -> tuple[NDArray, NDArray]:
    """The communities drawn (resample, draw), and the weight of each (community, resample)."""
    rng = np.random.default_rng([seed, list(MOTIFS).index(motif.name), STREAM])
    draws = rng.integers(n, size=(n_bootstrap, n))
    weights = np.stack([np.bincount(draw, minlength=n) / n for draw in draws], axis=1)
    return draws, weights


def interval(resamples: NDArray) -> NDArray:
    """The 95% percentile interval along the last axis; low and high come first."""
    return np.quantile(resamples, [0.025, 0.975], axis=-1)


def interval_table(resamples: NDArray) -> pd.DataFrame:
    """The INTERVAL_COLUMNS, from resamples shaped (row, metric, resample)."""
    ends = interval(resamples).transpose(1, 2, 0)  # (row, metric, low or high)
    return pd.DataFrame(ends.reshape(len(resamples), -1), columns=INTERVAL_COLUMNS)


def resampled_responses(motif: Motif, communities: pd.DataFrame, settings: Settings) -> NDArray:
    """S and A, shaped (metric, species, pathway code, resample)."""
    S, A, _ = responses(motif, rates_of(communities), settings.perturbation)
    return resampled_averages(motif, np.stack([S, A]), settings)


def resampled_positions(communities: Communities, settings: Settings) -> dict[str, NDArray]:
    """Each position's S and A, shaped (metric, resample)."""
    average = AVERAGES[settings.average]
    by_position = {}
    for name, table in communities.items():
        S, A = resampled_responses(MOTIFS[name], table, settings)
        for position, metrics in position_responses(MOTIFS[name], S, A).items():
            by_position[position] = np.stack([average(values, axis=(0, 1)) for values in metrics])
    return by_position


def position_intervals(communities: Communities, settings: Settings) -> pd.DataFrame:
    """95% intervals on each position's S and A."""
    resamples = resampled_positions(communities, settings)
    table = interval_table(np.stack(list(resamples.values())))
    return table.set_axis(pd.Index(resamples, name="position")).reset_index()
