"""Trophic sensitivity S, amplification A and variance V: equations 1 to 3.

A pathway G is a set of processes g that are harmed together. For each species of a community,

    S_G = (abundance after - abundance before) / abundance before     (1)
    A_G = S_G - Σ S_g                                                 (2)
    V_G = Σ (S_G / |G| - S_g)²                                        (3)

Abundances are at equilibrium. S_g is the S of process g alone, and |G| is the number of processes.
:func:`responses` holds the three equations, and :func:`pathway_table` averages them.
"""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.motifs.equilibria import (
    Rates,
    abundances,
    blocks,
    rates_of,
    stressed,
    stressed_every_way,
    surviving_abundances,
)
from fwlib.motifs.models import MOTIFS, SPECIES, Motif
from fwlib.settings import Settings

Communities = Mapping[str, pd.DataFrame]  # by motif: a row of parameters for each community
UNHARMED = 0  # the code of no stress
METRICS = ["sensitivity", "amplification"]  # the two that are summed over a web
AVERAGES: dict[str, Callable[..., NDArray]] = {"mean": np.mean, "median": np.median}


class Responses(NamedTuple):
    """Each is shaped (species, pathway code, community)."""

    S: NDArray
    A: NDArray
    V: NDArray


def responses(motif: Motif, rates: Rates, perturbation: float) -> Responses:
    """Equations 1 to 3, for every species, pathway and community."""
    solved = abundances(motif, stressed_every_way(motif, rates, perturbation))
    after = solved.reshape(len(SPECIES), motif.n_codes, -1)
    before = after[:, [UNHARMED]]
    S = (after - before) / before

    S_g = S[:, motif.pathway_sizes == 1]  # under each process alone
    sum_of_S_g = motif.harms @ S_g  # over the processes of each pathway
    A = S - sum_of_S_g

    # Σ (S / |G| - S_g)² = Σ S_g² + S (S - 2 Σ S_g) / |G|
    n_processes = np.maximum(motif.pathway_sizes, 1)[:, None]
    sum_of_squares = motif.harms @ S_g**2
    V = sum_of_squares + S * (S - 2 * sum_of_S_g) / n_processes
    return Responses(S, A, np.maximum(V, 0))  # rounding can leave V just below 0


def responses_at(motif: Motif, rates: Rates, sizes: NDArray) -> NDArray:
    """S and A when each process is harmed by its own share, ``sizes[stress, process]``.

    Shaped (metric, species, stress, community). A species that is lost has S = -1, and the
    survivors' S is measured at the equilibrium that remains.
    """
    before = abundances(motif, rates)[:, None]

    def sensitivity(stresses: NDArray) -> NDArray:
        after = surviving_abundances(motif, stressed(motif, rates, stresses))
        return (after - before) / before

    joint = sensitivity(sizes)
    additive = np.zeros_like(joint)
    for i, only_this_process in enumerate(np.eye(len(motif.processes))):
        levels, level_of_stress = np.unique(sizes[:, i], return_inverse=True)
        at_each_level = sensitivity(np.outer(levels, only_this_process))
        additive += at_each_level[:, level_of_stress]
    return np.stack([joint, joint - additive])


def pathway_table(communities: Communities, settings: Settings) -> pd.DataFrame:
    """S, A and V for each motif, species and pathway, averaged over communities."""
    tables = [_pathway_rows(MOTIFS[name], table, settings) for name, table in communities.items()]
    return pd.concat(tables, ignore_index=True)


def _pathway_rows(motif: Motif, communities: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    measure = partial(responses, motif, perturbation=settings.perturbation)
    codes = list(motif.pathways.values())
    S, A, V = average_over_communities(motif, communities, settings, measure)[..., codes]
    return pd.DataFrame(
        {
            "motif": motif.name,
            "species": np.repeat(SPECIES, len(codes)),
            "position": np.repeat(motif.positions, len(codes)),
            "pathway": list(motif.pathways) * len(SPECIES),
            "n_processes": np.tile(motif.pathway_sizes[codes], len(SPECIES)),
            "sensitivity": S.ravel(),
            "amplification": A.ravel(),
            "variance": V.ravel(),
        }
    )


def average_over_communities(
    motif: Motif, communities: pd.DataFrame, settings: Settings, measure: Callable[[Rates], tuple]
) -> NDArray:
    """The mean or median of each array of ``measure(rates)`` over its last axis, the communities.

    A mean is summed block by block, so its memory does not grow with the number of communities.
    """
    parts = list(blocks(rates_of(communities), motif.n_codes))
    if settings.average == "median":
        everything = np.concatenate([np.stack(measure(part)) for part in parts], axis=-1)
        return np.median(everything, axis=-1, overwrite_input=True)

    def subtotal(part: Rates) -> NDArray:
        return np.stack([values.sum(axis=-1) for values in measure(part)])

    total = subtotal(parts[0])  # compiles the formulas before the threads need them
    with ThreadPoolExecutor(max_workers=2) as pool:
        for more in pool.map(subtotal, parts[1:]):
            total += more
    return total / len(communities)


def community_sensitivities(
    motif: Motif, communities: pd.DataFrame, perturbation: float
) -> pd.DataFrame:
    """S before any averaging: a row per species and community, and a column per pathway."""
    S = responses(motif, rates_of(communities), perturbation).S
    by_row = S[:, list(motif.pathways.values())].swapaxes(1, 2)  # (species, community, pathway)
    rows = pd.MultiIndex.from_product([SPECIES, communities.index], names=["species", "community"])
    columns = pd.Index(list(motif.pathways), name="pathway")
    return pd.DataFrame(by_row.reshape(len(rows), -1), rows, columns)


def community_means(motif: Motif, communities: pd.DataFrame, perturbation: float) -> pd.DataFrame:
    """Each community's own mean S and A over its pathways: a column per metric and position."""
    parts = []
    for rates in blocks(rates_of(communities), motif.n_codes):
        S, A, _ = responses(motif, rates, perturbation)
        mean_S = S[:, motif.pathway_sizes > 0].mean(axis=1)
        mean_A = A[:, motif.pathway_sizes > 1].mean(axis=1)
        parts.append(np.vstack([mean_S, mean_A]))
    rows = pd.MultiIndex.from_product([METRICS, motif.positions], names=["metric", "position"])
    by_species = pd.DataFrame(np.hstack(parts), rows)
    return by_species.groupby(["metric", "position"], sort=False).mean().T  # pools the twins
