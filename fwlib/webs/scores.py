"""A species' sensitivity and amplification in a web: equations 4 and 5.

    S_m = Σ S     (4)
    A_m = Σ A     (5)

Each sum runs over the triads that hold species m. S and A are the simulation's averages for the
*place* of m in that triad (the motif, and whether m is its x, y or z), under the pathway that the
stressors realise there. Such a pair of place and pathway is a *case* (see realised.py), so the sums
are the product of a census (species, case) and of values (case, metric).

*Twins* are the two places of a competition motif that share a position, such as its two consumers.
With ``twins="mirror"``, a triad counts half under each way of labelling them. With
``twins="published"``, the twin y scores 0, as it does in the authors' archive.

An ``exposure`` is shaped (species, effect). It holds the intensity, 0 or more, of the stress on
each species' mortality, behaviour and physiology.

The metrics are S and then A. For intervals, values and scores have a last axis of resamples.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.motifs.bootstrap import resampled_averages, resampled_positions, resampled_responses
from fwlib.motifs.equilibria import BLOCK, rates_of
from fwlib.motifs.models import CONNECTED, SPECIES, Motif
from fwlib.motifs.pathways import AVERAGES, responses_at
from fwlib.motifs.positions import position_table
from fwlib.settings import Settings
from fwlib.webs.exposure import process_stress
from fwlib.webs.foodweb import FoodWeb
from fwlib.webs.realised import (
    CASES,
    FIRST_CASE,
    direct_cases,
    place_totals,
    realised_census,
    weighted_triads,
    with_twins,
)

METRICS = ["sensitivity", "amplification"]
VALUES_AT_ONCE = 2**22  # triads × metrics × resamples: bounds the memory of graded scores


@dataclass(frozen=True, eq=False)
class Scoring:
    """A simulation, and the choices that turn it into what one triad is worth to a species."""

    settings: Settings
    communities: dict[str, pd.DataFrame]
    pathways: pd.DataFrame
    per_process: bool = False  # divide each triad's values by its number of stressed processes
    weighted: bool = False  # weigh triads by diet proportions
    resampled: bool = False  # give a value for each bootstrap resample

    @cached_property
    def realised(self) -> NDArray:
        """S and A of each case, shaped (case, metric): the terms of equations 4 and 5."""
        if self.resampled:
            parts = []
            for name, motif in CONNECTED.items():
                table = resampled_responses(motif, self.communities[name], self.settings)
                parts.append(table.reshape(len(METRICS), -1, self.settings.n_bootstrap))
            values = np.concatenate(parts, axis=1).swapaxes(0, 1)
        else:
            keys = ["motif", "species", "pathway"]
            rows = CASES[keys].merge(self.pathways, how="left", on=keys)
            rows.loc[CASES.n_processes == 0, METRICS] = 0  # an unstressed triad is worth nothing
            values = rows[METRICS].to_numpy()
        if self.per_process:
            values = values / _per_row(np.maximum(CASES.n_processes.to_numpy(), 1), values)
        return with_twins(values.T, self.settings.twins).T  # which takes the cases last

    @cached_property
    def potential(self) -> NDArray:
        """For unknown stressors: each case has its position's average over all pathways.

        No pathway is realised, so ``per_process`` does not apply.
        """
        if self.resampled:
            by_position: dict[str, NDArray] = {}
            for name, motif in CONNECTED.items():
                by_position |= resampled_positions(motif, self.communities[name], self.settings)
            values = np.stack([by_position[position] for position in CASES.position])
        else:
            table = position_table(self.pathways, self.settings).set_index("position")
            values = table.loc[CASES.position, METRICS].to_numpy()
        return with_twins(values.T, self.settings.twins).T  # which takes the cases last

    def zero_scores(self, n_species: int) -> NDArray:
        """Scores of 0, with an axis for resamples if the values have one."""
        if self.resampled:
            return np.zeros((n_species, len(METRICS), self.settings.n_bootstrap))
        return np.zeros((n_species, len(METRICS)))


def sum_over_triads(census: NDArray, values: NDArray) -> NDArray:
    """Equations 4 and 5: for each species, the sum over cases of its count times their value."""
    return np.tensordot(census, values, axes=1) + 0.0  # adding 0.0 turns -0.0 into 0.0


def species_scores(web: FoodWeb, exposure: NDArray, scoring: Scoring) -> tuple[NDArray, NDArray]:
    """S_m and A_m, shaped (species, metric); and the realised census behind them."""
    census = realised_census(web, exposure, scoring.settings.link_rule, scoring.weighted)
    if _all_or_nothing(exposure):
        return sum_over_triads(census, scoring.realised), census
    return _graded_scores(web, exposure, scoring), census


def direct_scores(census: NDArray, exposure: NDArray, scoring: Scoring) -> NDArray:
    """Each species' scores if it alone were exposed, shaped (species, metric)."""
    n_triads = place_totals(census)  # (species, place)
    if _all_or_nothing(exposure):
        values = scoring.realised[direct_cases(exposure, scoring.settings.link_rule)]
        return np.einsum("sp,sp...->s...", n_triads, values) + 0.0  # the sum over places

    scores = scoring.zero_scores(len(census))
    places = list(FIRST_CASE)  # each is a motif's name, and x, y or z
    for place, (name, focal) in enumerate(places):
        # One triad for each species, in which it is the focal one and the others are unexposed.
        exposures = np.stack([exposure * (letter == focal) for letter in SPECIES])
        values = _graded_values(CONNECTED[name], exposures, scoring)[SPECIES.index(focal)]
        scores += values * _per_row(n_triads[:, place], values)
    return scores


def _all_or_nothing(exposure: NDArray) -> bool:
    """Whether every intensity is 0 or 1, as in the paper. The pathway table covers only those."""
    return bool(((exposure == 0) | (exposure == 1)).all())


def _per_row(factors: NDArray, values: NDArray) -> NDArray:
    """One factor for each row of ``values``, shaped so that it applies across the other axes."""
    return factors.reshape(-1, *[1] * (values.ndim - 1))


def _graded_scores(web: FoodWeb, exposure: NDArray, scoring: Scoring) -> NDArray:
    """Equations 4 and 5 for other intensities, where each triad has to be solved at its own."""
    scores = scoring.zero_scores(len(web))
    triads_at_once = VALUES_AT_ONCE // scores[0].size
    for motif, triads, weights in weighted_triads(web, scoring.weighted):
        for start in range(0, len(weights), triads_at_once):
            part = slice(start, start + triads_at_once)
            members = triads[:, part]  # (x y z, triad)
            values = _graded_values(motif, exposure[members], scoring)
            for holders, own_values in zip(members, values, strict=True):
                np.add.at(scores, holders, own_values * _per_row(weights[part], own_values))
    return scores


def _graded_values(motif: Motif, exposures: NDArray, scoring: Scoring) -> NDArray:
    """S and A, shaped (x y z, triad, metric), from the exposures (x y z, triad, effect).

    Twins are treated as the top of this file says.
    """
    values = _solve_triads(motif, exposures, scoring)
    if not motif.twins:
        return values
    if scoring.settings.twins == "mirror":
        swap = [SPECIES.index(motif.mirror(species)) for species in SPECIES]
        mirrored = _solve_triads(motif, exposures[swap], scoring)[swap]
        return (values + mirrored) / 2
    values[SPECIES.index("y")] = 0  # twins="published"
    return values


def _solve_triads(motif: Motif, exposures: NDArray, scoring: Scoring) -> NDArray:
    """The same with the twins as they are labelled. Triads under equal stress are solved once."""
    settings = scoring.settings
    communities = scoring.communities[motif.name]
    rates = rates_of(communities)
    stress = process_stress(motif, exposures, settings.link_rule)  # (triad, process)
    distinct, row_of_triad = np.unique(stress, axis=0, return_inverse=True)

    # A block holds about BLOCK pairs of a stress and a community.
    n_blocks = min(len(distinct), 1 + len(distinct) * len(communities) // BLOCK)
    averages = []
    for block in np.array_split(distinct, n_blocks):
        # Shaped (metric, x y z, stress, community).
        values = responses_at(motif, rates, block * settings.perturbation)
        if scoring.per_process:
            n_processes = (block > 0).sum(axis=1)
            values /= np.maximum(n_processes, 1)[:, None]
        if scoring.resampled:
            averages.append(resampled_averages(motif, values, settings))
        else:
            averages.append(AVERAGES[settings.average](values, axis=-1))
    by_stress = np.moveaxis(np.concatenate(averages, axis=2), 0, 2)  # (x y z, stress, metric)
    return by_stress[:, row_of_triad.ravel()]
