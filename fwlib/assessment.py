"""The columns of the table that ``assess`` returns: a function for each set of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.errors import log
from fwlib.motifs.bootstrap import interval_table
from fwlib.motifs.pathways import METRICS
from fwlib.motifs.positions import ROUNDING, magnitude_class, sign_label
from fwlib.readers.messages import first_few
from fwlib.settings import Settings
from fwlib.webs.arena import MOST_WORK, Arena, arena_response, is_small_enough
from fwlib.webs.arena_solver import settles_at
from fwlib.webs.ensemble import whole_web_ensemble
from fwlib.webs.exposure import exposure_of
from fwlib.webs.foodweb import FoodWeb
from fwlib.webs.graded import graded_direct_scores, graded_scores, is_graded
from fwlib.webs.mass_balance import balanced_arena
from fwlib.webs.realised import realised_census
from fwlib.webs.scores import Scoring, direct_scores, sum_over_triads
from fwlib.webs.shapley import EXACT_UP_TO, shapley_shares

MOST_NAMED = 30  # species in one note
ARENA_COLUMNS = ["arena_sensitivity", "arena_amplification", "arena_variance"]


@dataclass(frozen=True)
class MotifSums:
    """A web under stress, and its species' scores before any scaling."""

    web: FoodWeb
    exposure: NDArray  # (species, effect)
    scoring: Scoring
    potential: bool = False  # with no stressors, a position counts as its average over pathways

    @cached_property
    def census(self) -> NDArray:
        """The realised census, shaped (species, case)."""
        link_rule = self.scoring.settings.link_rule
        return realised_census(self.web, self.exposure, link_rule, self.scoring.weighted)

    @cached_property
    def triads(self) -> NDArray:
        """The number of triads of the four motifs that each species is in, or their weight."""
        return self.census.sum(axis=1)

    @cached_property
    def scores(self) -> NDArray:
        """S and A, shaped (species, metric)."""
        return self.scores_by(self.scoring)

    def scores_by(self, scoring: Scoring) -> NDArray:
        """Equations 4 and 5, with these values for the triads."""
        if is_graded(self.exposure):
            return graded_scores(self.web, self.exposure, scoring)
        values = scoring.potential_values if self.potential else scoring.realised_values
        return sum_over_triads(self.census, values)


def score_divisor(sums: MotifSums, perturbation: float, units: list[str], rescale: bool) -> NDArray:
    """What ``per`` and ``rescale`` divide each score by, shaped (species, metric)."""
    divisor = np.ones(sums.scores.shape)
    if "perturbation" in units:
        divisor *= perturbation
    if "triad" in units:
        divisor *= np.where(sums.triads > 0, sums.triads, 1)[:, None]
    if rescale:
        largest = abs(sums.scores / divisor).max(axis=0)
        all_zero = abs(sums.scores).max(axis=0) <= ROUNDING
        divisor *= np.where(all_zero, 1, largest)
    return divisor


def score_columns(sums: MotifSums, divisor: NDArray, rescale: bool) -> pd.DataFrame:
    """S and A, the direct and indirect parts of S, the two classes of A, and the triads."""
    scaled = sums.scores / divisor
    if rescale:
        scaled = scaled.clip(-1, 1)  # rounding may carry the largest just beyond
    table = pd.DataFrame(scaled, columns=METRICS)
    table.insert(0, "species", sums.web.species)
    if not sums.potential:
        score_alone = graded_direct_scores if is_graded(sums.exposure) else direct_scores
        direct = score_alone(sums.census, sums.exposure, sums.scoring) / divisor
        table["direct"] = direct[:, 0]
        table["indirect"] = table.sensitivity - table.direct
    unscaled = pd.DataFrame(sums.scores, columns=METRICS)
    table["label"] = sign_label(unscaled.amplification)
    table["joint_effect"] = magnitude_class(unscaled.sensitivity, unscaled.amplification, ROUNDING)
    table["triads"] = sums.triads if sums.scoring.weighted else sums.triads.astype(int)
    return table


def interval_columns(sums: MotifSums, divisor: NDArray) -> pd.DataFrame:
    """The 95% intervals of S and A, over bootstrap resamples of the communities."""
    resamples = sums.scores_by(replace(sums.scoring, resampled=True))
    return interval_table(resamples / divisor[..., None])


def shares_by_stressor(
    web: FoodWeb, effects: pd.DataFrame, scoring: Scoring, divisor: NDArray, arena: Arena | None
) -> pd.DataFrame:
    """A row per species and stressor, with its shares of the motif scores and of the arena's."""
    settings = scoring.settings
    names = list(effects.stressor.cat.categories)
    exposures = np.stack(
        [exposure_of(web.species, effects[effects.stressor == name]) for name in names]
    )
    if len(names) > EXACT_UP_TO:
        log.info("With more than %d stressors, the shares are sampled.", EXACT_UP_TO)

    def share_columns(scores_under: Callable[[NDArray], NDArray]) -> pd.DataFrame:
        def score(some: list[int]) -> NDArray:
            return scores_under(exposures[some].max(axis=0, initial=0))

        shares, removal = shapley_shares(score, len(names), settings.seed)
        columns = {  # each (stressor, species)
            "sensitivity": shares[..., 0],
            "amplification": shares[..., 1],
            "change_if_removed": removal[..., 0],
        }
        return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()})

    def motif_scores(exposure: NDArray) -> NDArray:
        return MotifSums(web, exposure, scoring).scores / divisor

    species = np.repeat(np.array(web.species, dtype=object), len(names))
    result = pd.DataFrame({"species": species, "stressor": names * len(web)})
    result = result.join(share_columns(motif_scores))
    if arena is None:
        return result
    all_metrics = is_small_enough(arena, arena.stress(exposures.max(axis=0), settings.link_rule))

    def arena_scores(exposure: NDArray) -> NDArray:
        stress = arena.stress(exposure * settings.perturbation, settings.link_rule)
        return arena_response(arena, stress, all_metrics).T

    return result.join(share_columns(arena_scores).add_prefix("arena_"))


def arena_columns(
    web: FoodWeb, exposure: NDArray, estimates: pd.DataFrame | None, settings: Settings
) -> tuple[Arena, pd.DataFrame]:
    """The web's foraging arena, and its S, A and V, with notes and stability in ``attrs``."""
    arena, notes = balanced_arena(web, estimates, settings.arena_vulnerability)
    stress = arena.stress(exposure * settings.perturbation, settings.link_rule)
    all_metrics = is_small_enough(arena, stress)
    table = pd.DataFrame(arena_response(arena, stress, all_metrics).T, columns=ARENA_COLUMNS)
    if not all_metrics:
        notes.append(
            "The arena's amplification and variance are left blank: for this many species they "
            f"take at most {MOST_WORK / len(web) ** 2:,.0f} stressed processes. Score fewer "
            "stressors with --stressors, or merge species into groups."
        )
    biomass = np.append(table.arena_sensitivity + 1, 1)  # the last group is the outside
    stable = arena.starts_stable and settles_at(arena, stress, biomass)
    if arena.starts_stable is False:
        notes.append(
            "The arena is unstable even without stress, so biomasses would not settle at these "
            f"scores. Lower arena_vulnerability (now {arena.vulnerability:g})."
        )
    elif stable is False:
        notes.append(
            "The arena is unstable under this stress, so biomasses would not settle at these "
            f"scores. Lower perturbation, or arena_vulnerability (now {arena.vulnerability:g})."
        )
    removed = first_few(compress(web.species, biomass == 0), MOST_NAMED, quote=False)
    if removed:
        notes.append(f"In the arena the stress removes {removed} (S = -1).")
    _log_notes(notes)
    table.attrs = {"arena_notes": notes, "arena_stable": stable}
    return arena, table


def whole_web_columns(web: FoodWeb, exposure: NDArray, settings: Settings) -> pd.DataFrame:
    """The average response of Lotka-Volterra models of the web, with notes in ``attrs``."""
    ensemble = whole_web_ensemble(web, exposure, settings)
    table = ensemble.summary(settings.average)
    notes = [
        f"Whole-web models: {len(ensemble.responses)} kept of {ensemble.n_drawn} drawn (any others "
        f"were unstable); a species is lost in {ensemble.with_extinction:.0%} of them."
    ]
    if ensemble.loop_factor < 1:
        notes.append(
            "Feeding loops left the whole-web models unbalanced or unstable, so they weigh the "
            f"links that close them by {ensemble.loop_factor:g}."
        )
    left_out = ", ".join(compress(web.species, table.whole_web_sensitivity.isna()))
    if left_out:
        notes.append(f"Left out of those models, having no basal food: {left_out}.")
    _log_notes(notes)
    table.attrs = {"notes": notes}
    return table


def _log_notes(notes: list[str]) -> None:
    """Log a model's summary, and then its warnings."""
    summary, *warnings = notes
    log.info("%s", summary)
    for warning in warnings:
        log.warning("%s", warning)


def joined(table: pd.DataFrame, columns: pd.DataFrame) -> pd.DataFrame:
    """The two side by side, with the ``attrs`` of both."""
    joined = table.join(columns)
    joined.attrs = table.attrs | columns.attrs
    return joined
