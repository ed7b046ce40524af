"""Every claim, judged on one set of communities."""

import pandas as pd

from fwlib import simulation
from fwlib.paper.claims import on_motifs, on_webs
from fwlib.paper.claims.criteria import OUR_CHECKS, hypothesis
from fwlib.paper.claims.evidence import Evidence
from fwlib.paper.summaries import cached_for
from fwlib.settings import Settings

SECTIONS = [
    on_motifs.CONCEPTS,
    on_motifs.HOLISTIC,
    on_motifs.SCALING,
    on_webs.SECTION,
    on_motifs.LATER,
    OUR_CHECKS,
]
CLAIMS = sorted(
    [*on_motifs.CLAIMS, *on_webs.CLAIMS], key=lambda claim: SECTIONS.index(claim.section)
)


def evidence_for(settings: Settings) -> Evidence:
    """The evidence from the communities that these settings draw."""
    return Evidence(settings, simulation.communities(settings))


def checks_of(settings: Settings, *keys: str) -> pd.DataFrame:
    """The effect sizes behind the named claims, or behind all: a row per check."""
    evidence = evidence_for(settings)
    chosen = [claim for claim in CLAIMS if claim.key in keys or not keys]
    tables = {claim.key: pd.concat(claim.test(evidence)) for claim in chosen}
    return pd.concat(tables, names=["key"]).reset_index().drop(columns="form")


def judge(evidence: Evidence) -> pd.DataFrame:
    """A row per claim, indexed by key: ``claim, section, evidence, verdict, criterion, key``."""
    rows = []
    for claim in CLAIMS:
        checks = claim.test(evidence)
        rows.append(
            hypothesis(claim.key, claim.statement, claim.criterion, *checks, section=claim.section)
        )
    return pd.concat(rows).set_axis([claim.key for claim in CLAIMS])


def verdicts(settings: Settings) -> pd.DataFrame:
    """:func:`judge`, on the communities that these settings draw."""
    return cached_for("verdicts", settings, lambda settings: judge(evidence_for(settings)))


def outcomes(settings: Settings) -> pd.Series:
    """The verdicts by key, worded to follow "this claim"."""
    wording = {"partly": "holds only in part", "undecided": "is undecided"}
    return verdicts(settings).verdict.replace(wording)
