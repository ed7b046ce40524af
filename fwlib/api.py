"""The Python twins of the commands ``simulate``, ``describe``, ``census`` and ``assess``."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib import simulation
from fwlib.archive import find_archive
from fwlib.errors import InputError
from fwlib.motifs.bootstrap import INTERVAL_COLUMNS, interval
from fwlib.motifs.models import WEB_POSITIONS
from fwlib.motifs.positions import ROUNDING, magnitude_class, sign_label
from fwlib.readers.estimates import read_estimates
from fwlib.readers.messages import listed
from fwlib.readers.stressors import read_stressors
from fwlib.readers.webs import read_web
from fwlib.settings import Settings, make_settings
from fwlib.webs.arena import MOST_WORK, Arena, arena_response, can_amplify
from fwlib.webs.arena_solver import settles_at
from fwlib.webs.census import OTHER_POSITIONS, motif_counts, position_counts
from fwlib.webs.ensemble import whole_web_ensemble
from fwlib.webs.exposure import exposure_of
from fwlib.webs.foodweb import FoodWeb
from fwlib.webs.mass_balance import balanced_arena
from fwlib.webs.realised import positions_held, realised_census
from fwlib.webs.scores import METRICS, Scoring, direct_scores, species_scores, summed
from fwlib.webs.shapley import EXACT_UP_TO, shapley_shares
from fwlib.webs.trophic import trophic_table

log = logging.getLogger("fwlib")
UNITS = ("perturbation", "process", "triad")
ARENA_METRICS = ("sensitivity", "amplification", "variance")


def simulate(*, archive: str | Path | None = None, **settings: Any) -> pd.DataFrame:
    """S, A and V for every motif, species and pathway: 2,790 rows.

    Keywords are settings. ``archive`` names a copy of the authors' files, which only
    ``sampler="published"`` needs.
    """
    return _scoring(make_settings(**settings), archive).pathways


def describe(web: Any) -> pd.DataFrame:
    """Each species' numbers of prey and predators, trophic level and omnivory index.

    ``web`` is anything that :func:`read_web` takes.
    """
    table = trophic_table(_as_web(web))
    if lost := list(table.species[table.trophic_level.isna()]):
        log.warning(
            "No trophic level for %d species with no food chain down to a basal species: %s.",
            len(lost),
            ", ".join(lost),
        )
    return table


def census(
    web: Any, *, positions: int = 10, motifs: bool = False, weighted: bool = False
) -> pd.DataFrame:
    """How often each species holds each of the 10 scored positions, or each of all 30.

    With ``motifs``, the web's number of triads in each of the 13 motifs instead. With
    ``weighted``, a triad counts as the product of its links' diet proportions.
    """
    if positions not in (10, 30):
        raise InputError(f"--positions cannot be {positions!r}. Use 10 or 30.")
    if weighted and (motifs or positions == 30):
        raise InputError(
            "--weighted applies to the 10 scored positions. Leave out --motifs and --positions 30."
        )
    web = _as_web(web)
    if motifs:
        return motif_counts(web)
    if not weighted:
        return position_counts(web, (WEB_POSITIONS + OTHER_POSITIONS)[:positions]).reset_index()
    held = positions_held(realised_census(web, np.zeros((len(web), 3)), "either", weighted=True))
    return held.set_axis(pd.Index(web.species, name="species")).reset_index()


def assess(
    web: Any,
    stressors: Any = None,
    *,
    only: str | Iterable[str] | None = None,
    by_stressor: bool = False,
    uncertainty: bool = False,
    whole_web: bool = False,
    arena: bool = False,
    estimates: Any = None,
    per: str | Iterable[str] = (),
    rescale: bool = False,
    weighted: bool = False,
    archive: str | Path | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Each species' trophic sensitivity and amplification, in the web's order.

    Args:
        web: Anything that :func:`read_web` takes.
        stressors: Anything that :func:`read_stressors` takes. Without it the scores are
            potential ones, which rest on position counts alone.
        only: The stressors to score, as a list or separated by commas; by default all.
        by_stressor: Give a row per species and stressor instead, with Shapley shares.
        uncertainty: Add 95% bootstrap intervals.
        whole_web: Add the response of whole-web models.
        arena: Add the response of Ecosim's foraging arena, with flows assumed from the diets.
        estimates: A file or DataFrame of each group's biomass, P/B and Q/B, from Ecopath or
            Rpath, which gives the arena its flows. It implies ``arena``.
        per: Divide motif scores by any of ``"perturbation"``, ``"process"`` and ``"triad"``.
        rescale: Divide each motif score by its largest size in the web, to lie in [-1, 1].
        weighted: Weigh each triad by the product of its links' diet proportions.
        archive: A copy of the authors' files, for ``sampler="published"``.
        settings: Any setting, such as ``seed`` or ``twins``.
    """
    chosen, units = make_settings(**settings), _names(per, UNITS, "--per")
    web = _as_web(web)
    if stressors is None:
        asked = {"--stressors": only is not None, "--by-stressor": by_stressor}
        asked |= {"--whole-web": whole_web, "--per process": "process" in units}
        asked |= {"--estimates": estimates is not None, "--arena": arena}
        if option := next((name for name, on in asked.items() if on), None):
            raise InputError(f"{option} needs stressors. Give a stressor table, or --traits FILE.")
        log.info("No stressor table: these are potential scores, from position counts alone.")
        table, exposure = None, np.zeros((len(web), 3))
    else:
        table = select_stressors(read_stressors(stressors, web), only)
        _check_intensities(table, chosen)
        exposure = exposure_of(web.species, table)
    if by_stressor and (uncertainty or whole_web):
        raise InputError(
            "--by-stressor gives a row per species and stressor, which has no place for "
            "--uncertainty or --whole-web. Run them apart, or together with --report DIR."
        )

    foraging, foraged, said = None, np.zeros(0), list[str]()
    if arena or estimates is not None:
        foraging, foraged, said, stable = _arena(web, exposure, estimates, chosen)

    scoring = replace(_scoring(chosen, archive), per_process="process" in units, weighted=weighted)
    scores, counts = species_scores(web, exposure, scoring)
    if table is None:
        scores = summed(counts, scoring.potential)
    triads = counts.sum(axis=1)
    if not triads.any():
        log.warning(
            "No three species of this web form one of the four motifs, so every score is 0."
        )
    divisor = np.full(scores.shape, chosen.perturbation if "perturbation" in units else 1.0)
    if "triad" in units:
        divisor *= np.where(triads > 0, triads, 1)[:, None]
    if rescale:
        largest = abs(scores / divisor).max(axis=0)
        divisor *= np.where(abs(scores).max(axis=0) > ROUNDING, largest, 1)
    if table is not None and by_stressor:
        return _shares(web, table, scoring, divisor, foraging)

    result = pd.DataFrame((scores / divisor).clip(-1, 1) if rescale else scores / divisor)
    result.columns = METRICS
    result.insert(0, "species", web.species)
    if table is not None:
        result["direct"] = direct_scores(counts, exposure, scoring)[:, 0] / divisor[:, 0]
        result["indirect"] = result.sensitivity - result.direct
    raw = pd.DataFrame(scores, columns=METRICS)
    result["label"] = sign_label(raw.amplification)
    result["joint_effect"] = magnitude_class(raw.sensitivity, raw.amplification, ROUNDING)
    result["triads"] = triads if weighted else triads.astype(int)
    if uncertainty:
        again = replace(scoring, resampled=True)
        resamples = (
            summed(counts, again.potential)
            if table is None
            else species_scores(web, exposure, again)[0]
        )
        bounds = interval(resamples) / divisor
        result[INTERVAL_COLUMNS] = bounds.transpose(1, 2, 0).reshape(len(web), 4)
    if whole_web:
        modelled, notes = _whole_web(web, exposure, chosen)
        result = result.join(modelled)
        result.attrs["notes"] = notes
    if foraging is not None:
        result[[f"arena_{metric}" for metric in ARENA_METRICS]] = foraged.T
        result.attrs["arena_notes"] = said
        result.attrs["arena_stable"] = stable
    return result


def select_stressors(table: pd.DataFrame, only: str | Iterable[str] | None) -> pd.DataFrame:
    """The rows of a long stressor table that belong to the named stressors."""
    if only is None:
        return table
    names = _names(only, list(table.stressor.cat.categories), "--stressors")
    if not names:
        raise InputError("--stressors names no stressor. Name some, or leave it out to use all.")
    kept = table[table.stressor.isin(names)]
    return kept.assign(stressor=kept.stressor.cat.set_categories(names))


def _names(given: str | Iterable[str], valid: Iterable[str], option: str) -> list[str]:
    known = {name.casefold(): name for name in valid} | {name: name for name in valid}
    items = [given] if isinstance(given, str) else given
    words = [w.strip() for item in items for w in ([item] if item in known else item.split(","))]
    found = {word: known.get(word) or known.get(word.casefold()) for word in words if word}
    if unknown := [word for word, name in found.items() if name is None]:
        raise InputError(f"{option} cannot take {unknown[0]!r}. Choose from: {', '.join(valid)}.")
    return list(dict.fromkeys(name for name in found.values() if name))


def _as_web(web: Any) -> FoodWeb:
    return web if isinstance(web, FoodWeb) else read_web(web)


def _scoring(settings: Settings, archive: str | Path | None) -> Scoring:
    needed = archive is not None or settings.sampler == "published"
    return simulation.scoring(settings, find_archive(archive) if needed else None)


def _check_intensities(table: pd.DataFrame, settings: Settings) -> None:
    excessive = table[table.intensity * settings.perturbation >= 1]
    if len(excessive):
        row = excessive.iloc[0]
        raise InputError(
            f"Intensity {row.intensity:g} of {row.stressor} on {row.species}, times perturbation "
            f"{settings.perturbation}, changes a rate by 100% or more. Keep intensities below "
            f"{1 / settings.perturbation:g}, or lower perturbation."
        )


def _shares(
    web: FoodWeb, table: pd.DataFrame, scoring: Scoring, divisor: NDArray, arena: Arena | None
) -> pd.DataFrame:
    names, settings = list(table.stressor.cat.categories), scoring.settings
    alone = np.stack([exposure_of(web.species, table[table.stressor == name]) for name in names])
    if len(names) > EXACT_UP_TO:
        log.info("With more than %d stressors, the shares are sampled.", EXACT_UP_TO)
    scorers = {"": lambda exposure: species_scores(web, exposure, scoring)[0] / divisor}
    if arena is not None:
        amplify = can_amplify(arena, arena.stress(alone.max(axis=0), settings.link_rule))
        scorers["arena_"] = lambda exposure: (
            arena_response(
                arena, arena.stress(exposure * settings.perturbation, settings.link_rule), amplify
            ).T
        )

    species = np.repeat(np.array(web.species, dtype=object), len(names))
    result = pd.DataFrame({"species": species, "stressor": names * len(web)})
    for prefix, scorer in scorers.items():

        def score(some: list[int], scorer: Callable = scorer) -> NDArray:
            return scorer(alone[some].max(axis=0, initial=0))

        shares, removal = shapley_shares(score, len(names), settings.seed)
        result[f"{prefix}sensitivity"] = shares[..., 0].T.ravel()
        result[f"{prefix}amplification"] = shares[..., 1].T.ravel()
        result[f"{prefix}change_if_removed"] = removal[..., 0].T.ravel()
    return result


def _arena(
    web: FoodWeb, exposure: NDArray, estimates: Any, settings: Settings
) -> tuple[Arena, NDArray, list[str], bool | None]:
    rates = None if estimates is None else read_estimates(estimates, web)
    arena, notes = balanced_arena(web, rates, settings.arena_vulnerability)
    stress = arena.stress(exposure * settings.perturbation, settings.link_rule)
    response = arena_response(arena, stress, amplify := can_amplify(arena, stress))
    if not amplify:
        notes.append(
            "The arena's amplification and variance are left blank: for this many species they "
            f"take at most {MOST_WORK / len(web) ** 2:,.0f} stressed processes. Score fewer "
            "stressors with --stressors, or merge species into groups."
        )
    stable = arena.starts_stable
    if stable is False:
        notes.append(
            "The arena is unstable even without stress, so biomasses would not settle at these "
            f"scores. Lower arena_vulnerability (now {arena.vulnerability:g})."
        )
    elif stable and not settles_at(arena, stress, np.append(response[0] + 1, 1)):
        stable = False
        notes.append(
            "The arena is unstable under this stress, so biomasses would not settle at these "
            f"scores. Lower perturbation, or arena_vulnerability (now {arena.vulnerability:g})."
        )
    if gone := list(compress(web.species, response[0] == -1)):
        notes.append(f"In the arena the stress removes {listed(gone, 30, quote=False)} (S = -1).")
    _tell(notes)
    return arena, response, notes, stable


def _tell(notes: list[str]) -> None:
    """Log a model's summary, and then its warnings."""
    for i, note in enumerate(notes):
        log.log(logging.WARNING if i else logging.INFO, "%s", note)


def _whole_web(
    web: FoodWeb, exposure: NDArray, settings: Settings
) -> tuple[pd.DataFrame, list[str]]:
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
    if lost := [s for s, gap in zip(web.species, table.iloc[:, 0].isna(), strict=True) if gap]:
        notes.append(f"Left out of those models, having no basal food: {', '.join(lost)}.")
    _tell(notes)
    return table, notes
