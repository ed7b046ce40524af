"""Trophic sensitivity S, amplification A and variance V: equations 1 to 3.

A pathway G is a set of processes g that are harmed together. For each species of a community,

    S_G = (abundance after - abundance before) / abundance before     (1)
    A_G = S_G - Σ S_g                                                 (2)
    V_G = Σ (S_G / |G| - S_g)²                                        (3)

Arrays are indexed by a pathway's *code*, whose bit i is set if it harms process i.
"""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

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
AVERAGES: dict[str, Callable[..., NDArray]] = {"mean": np.mean, "median": np.median}


def pathway_sizes(motif: Motif) -> NDArray:
    """|G|, the number of processes, for each pathway code."""
    return np.bitwise_count(np.arange(motif.n_codes))


def responses(motif: Motif, rates: Rates, perturbation: float) -> NDArray:
    """S, A and V of every community, shaped (metric, species, pathway code, community)."""
    after = abundances(motif, stressed_every_way(motif, rates, perturbation))
    after = after.reshape(len(SPECIES), motif.n_codes, -1)
    before = after[:, :1]  # code 0 harms nothing

    # Large arrays are filled in place, through `out`. Two rows first hold sums, and then A and V.
    result = np.zeros((3, *after.shape))
    S = np.divide(after - before, before, out=result[0])
    sum_of_S = result[1]
    sum_of_squares = result[2]
    for i in range(len(motif.processes)):
        # The pathways whose last process is i are all those before them, with i added.
        code = 1 << i
        without = slice(0, code)
        with_it = slice(code, 2 * code)
        S_g = S[:, code, None]
        np.add(sum_of_S[:, without], S_g, out=sum_of_S[:, with_it])
        np.add(sum_of_squares[:, without], S_g * S_g, out=sum_of_squares[:, with_it])

    size = np.maximum(pathway_sizes(motif), 1)[:, None]
    V = sum_of_squares + S * (S - 2 * sum_of_S) / size  # equation 3, with its square expanded
    np.maximum(V, 0, out=result[2])  # rounding can leave it just below 0
    np.subtract(S, sum_of_S, out=result[1])
    return result


def responses_at(motif: Motif, rates: Rates, sizes: NDArray) -> NDArray:
    """S and A when each process is harmed by its own amount, ``sizes[case, process]``.

    Shaped (metric, species, case, community). A species that is lost has S = -1, and the
    survivors' S is measured at the equilibrium that remains.
    """
    before = abundances(motif, rates)[:, None]

    def sensitivity(cases: NDArray) -> NDArray:
        after = surviving_abundances(motif, stressed(motif, rates, cases))
        return (after - before) / before

    joint = sensitivity(sizes)
    additive = np.zeros_like(joint)
    for i, only_this_process in enumerate(np.eye(len(motif.processes))):
        levels, level_of_case = np.unique(sizes[:, i], return_inverse=True)
        at_each_level = sensitivity(np.outer(levels, only_this_process))
        additive += at_each_level[:, level_of_case]
    return np.stack([joint, joint - additive])


def position_responses(motif: Motif, S: NDArray, A: NDArray) -> dict[str, tuple[NDArray, NDArray]]:
    """For each position, its S under every pathway, and its A under those of several processes.

    ``S`` and ``A`` are (species, pathway code, community). Each result is (twin, pathway,
    community), since twins are pooled.
    """
    size = pathway_sizes(motif)
    by_position = {}
    for position in motif.positions:
        holders = np.array(motif.positions) == position
        by_position[position] = (S[holders][:, size > 0], A[holders][:, size > 1])
    return by_position


def pathway_table(communities: Communities, settings: Settings) -> pd.DataFrame:
    """S, A and V for each motif, species and pathway, averaged over communities."""
    tables = [_pathway_rows(MOTIFS[name], table, settings) for name, table in communities.items()]
    return pd.concat(tables, ignore_index=True)


def _pathway_rows(motif: Motif, communities: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    def measure(rates: Rates) -> NDArray:
        return responses(motif, rates, settings.perturbation)

    codes = list(motif.pathways.values())
    S, A, V = average_over_communities(motif, communities, settings, measure)[..., codes]
    return pd.DataFrame(
        {
            "motif": motif.name,
            "species": np.repeat(SPECIES, len(codes)),
            "position": np.repeat(motif.positions, len(codes)),
            "pathway": list(motif.pathways) * len(SPECIES),
            "n_processes": [code.bit_count() for code in codes] * len(SPECIES),
            "sensitivity": S.ravel(),
            "amplification": A.ravel(),
            "variance": V.ravel(),
        }
    )


def average_over_communities(
    motif: Motif, communities: pd.DataFrame, settings: Settings, measure: Callable[[Rates], NDArray]
) -> NDArray:
    """The mean or median of ``measure(rates)`` over its last axis, which is the communities.

    A mean is summed block by block, so its memory does not grow with the number of communities.
    """
    parts = list(blocks(rates_of(communities), motif.n_codes))
    if settings.average == "median":
        everything = np.concatenate([measure(part) for part in parts], axis=-1)
        return np.median(everything, axis=-1, overwrite_input=True)

    def subtotal(part: Rates) -> NDArray:
        return measure(part).sum(axis=-1)

    total = subtotal(parts[0])  # compiles the formulas before the threads need them
    with ThreadPoolExecutor(max_workers=2) as pool:
        for more in pool.map(subtotal, parts[1:]):
            total += more
    return total / len(communities)


def community_sensitivities(
    motif: Motif, communities: pd.DataFrame, perturbation: float
) -> pd.DataFrame:
    """S before any averaging: a row per species and community, and a column per pathway."""
    S = responses(motif, rates_of(communities), perturbation)[0]
    by_row = S[:, list(motif.pathways.values())].swapaxes(1, 2)  # (species, community, pathway)
    rows = pd.MultiIndex.from_product([SPECIES, communities.index], names=["species", "community"])
    columns = pd.Index(list(motif.pathways), name="pathway")
    return pd.DataFrame(by_row.reshape(len(rows), -1), rows, columns)


def community_means(motif: Motif, communities: pd.DataFrame, perturbation: float) -> pd.DataFrame:
    """Each community's own mean S and A over its pathways: a column per metric and position."""
    size = pathway_sizes(motif)
    parts = []
    for rates in blocks(rates_of(communities), motif.n_codes):
        S, A, _ = responses(motif, rates, perturbation)
        mean_S = S[:, size > 0].mean(axis=1)
        mean_A = A[:, size > 1].mean(axis=1)
        parts.append(np.vstack([mean_S, mean_A]))
    rows = pd.MultiIndex.from_product(
        [["sensitivity", "amplification"], motif.positions], names=["metric", "position"]
    )
    by_species = pd.DataFrame(np.hstack(parts), rows)
    return by_species.groupby(["metric", "position"], sort=False).mean().T  # pools the twins
