"""The St. Lawrence's stressor scenarios, and our summaries of its raw files."""

from collections.abc import Callable
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fwlib.archive import Archive, find_archive
from fwlib.cache import T, cached
from fwlib.paper.derived import Summaries, read_summaries
from fwlib.settings import Settings
from fwlib.webs.census import OTHER_POSITIONS, position_counts
from fwlib.webs.exposure import exposure_of, stressor_counts
from fwlib.webs.realised import CASES, UNSTRESSED, realised_census
from fwlib.webs.trophic import trophic_table

WEBS = {"northern_gulf": "Northern Gulf", "southern_gulf": "Southern Gulf", "estuary": "Estuary"}
STRESSORS = {
    "Acidification": "acidification",
    "Hypoxia": "hypoxia",
    "SST": "surface temperature",
    "SBT": "bottom temperature",
    "Shipping": "shipping",
    "DD": "trawl fisheries",
    "DNH": "trap fisheries",
    "PHB": "pelagic fisheries",
}
FAMILIES = {
    "climate": ("Acidification", "Hypoxia", "SST", "SBT"),
    "shipping": ("Shipping",),
    "fisheries": ("DD", "DNH", "PHB"),
}
COMBINATIONS = ["+".join(chosen) for size in (1, 2, 3) for chosen in combinations(FAMILIES, size)]
ALL_EIGHT = COMBINATIONS[-1]
SCENARIOS = ["published", *COMBINATIONS]
_UNSCORED = {  # what each web's published scores leave out
    "northern_gulf": {"DNH"},
    "southern_gulf": {"Hypoxia", "DD", "PHB"},
    "estuary": {"DNH"},
}


def scenario_stressors(web: str, scenario: str) -> list[str]:
    """The archive's names for the stressors of ``published`` or of a combination of families."""
    if scenario == "published":
        return [name for name in STRESSORS if name not in _UNSCORED[web]]
    return [name for family in scenario.split("+") for name in FAMILIES[family]]


def summarise(archive: Archive) -> Summaries:
    """The realised census and the table of groups, from the raw files."""
    stressors, names = archive.stressors(), archive.group_names()
    censuses, groups = [], []
    for key in WEBS:
        web = archive.web(key)
        other = position_counts(web, OTHER_POSITIONS).sum(axis=1)
        unscored = pd.DataFrame({"group": other.index, "count": other.to_numpy()}).assign(
            position="other", place="any", pathway=UNSTRESSED
        )
        levels = trophic_table(web)[["trophic_level", "omnivory_index"]].round(10)
        for scenario, link_rule in product(SCENARIOS, ("either", "consumer")):
            acting = stressors[stressors.stressor.isin(scenario_stressors(key, scenario))]
            counts = realised_census(web, exposure_of(web.species, acting), link_rule)
            holder, case = np.nonzero(counts)
            scored = CASES.loc[case].rename(columns={"species": "place"})
            scored = scored.assign(group=np.array(web.species)[holder], count=counts[holder, case])
            both = pd.concat([scored, unscored[unscored["count"] > 0]])
            censuses.append(both.assign(web=key, scenario=scenario, link_rule=link_rule))
            if scenario in ("published", ALL_EIGHT) and link_rule == "either":
                labels = pd.DataFrame({"web": key, "scenario": scenario, "group": web.species})
                labels["name"] = labels.group.map(names)
                effects = stressor_counts(web.species, acting).reset_index(drop=True)
                groups.append(pd.concat([labels, levels, effects], axis=1))
    columns = ["web", "scenario", "link_rule", "group", "position", "place", "pathway", "count"]
    census = pd.concat(censuses, ignore_index=True)[columns].astype({"count": int})
    return Summaries(census, pd.concat(groups, ignore_index=True))


@cache
def summaries(archive: Archive | None) -> Summaries:
    """Recomputed from the raw files if they are at hand, and otherwise as stored."""
    return cached("summaries", "", lambda: summarise(archive)) if archive else read_summaries()


def kept(name: str, settings: Settings, compute: Callable[[Settings], T]) -> T:
    """``compute(settings)``, cached for as long as the settings and these summaries stay."""
    archive = find_archive()
    key = [settings.model_dump(), archive is not None, _checksums(archive)]
    return cached(name, key, lambda: compute(settings))


@cache
def _checksums(archive: Archive | None) -> list[int]:
    return [int(pd.util.hash_pandas_object(table).sum()) for table in summaries(archive)]


@cache
def groups_of(archive: Archive | None, web: str, scenario: str) -> pd.DataFrame:
    """A web's groups in file order, with their exposure under ``published`` or all eight."""
    groups = summaries(archive).groups
    chosen = groups[(groups.web == web) & (groups.scenario == scenario)]
    return chosen.rename(columns={"group": "species"}).reset_index(drop=True)


@cache
def _census_rows(archive: Archive | None) -> dict[tuple[str, ...], pd.DataFrame]:
    cases = CASES.rename(columns={"species": "place"}).reset_index(names="case")
    rows = summaries(archive).census.merge(cases, "left", ["position", "place", "pathway"])
    return dict(list(rows.groupby(["web", "scenario", "link_rule"])))


@cache
def census_of(archive: Archive | None, web: str, scenario: str, link_rule: str) -> NDArray:
    """The realised census as an array (group, case)."""
    rows = _census_rows(archive)[web, scenario, link_rule].dropna(subset="case")
    codes = pd.Index(groups_of(archive, web, "published").species)
    census = np.zeros((len(codes), len(CASES)))
    census[codes.get_indexer(rows.group), rows.case.astype(int)] = rows["count"]
    return census


@cache
def scored_share(archive: Archive | None, web: str) -> float:
    """The share of a web's connected triads that belong to the four scored motifs."""
    rows = _census_rows(archive)[web, "published", "either"]
    return rows["count"][rows.position != "other"].sum() / rows["count"].sum()
