"""The claims on the authors' own results. Each table here is stored, for runs that lack them."""

import pandas as pd

from fwlib.archive import Archive
from fwlib.paper import st_lawrence
from fwlib.paper.claims.judging import checks_of, verdicts
from fwlib.paper.stored import computed_or_stored
from fwlib.settings import DEFAULT, Settings

ARCHIVE_METHOD = DEFAULT.replace(sampler="published", twins="published", stability="modulus")


def published_verdicts() -> pd.DataFrame:
    """``key, verdict`` by the archive's exact method, whatever this run's settings are."""
    return computed_or_stored(
        "published_verdicts",
        lambda _: verdicts(ARCHIVE_METHOD)[["key", "verdict"]].reset_index(drop=True),
    )


def published_checks() -> pd.DataFrame:
    """The checks behind the claims on which the authors' numbers and their text part."""
    keys = ("stability_sign", "uncorrelated")
    return computed_or_stored("published_checks", lambda _: checks_of(ARCHIVE_METHOD, *keys))


def published_agreement(settings: Settings) -> pd.DataFrame:
    """By web: how our S ranks against theirs, how many groups gain in theirs, the fullest diet."""

    def compute(archive: Archive) -> pd.DataFrame:
        ours = st_lawrence.groups(settings.replace(stressor_set="published"))
        both = ours.merge(archive.species_scores(), on=["web", "species"], suffixes=("", "_theirs"))
        rows = [
            {
                "web": web,
                "rank_correlation": rows.sensitivity.corr(rows.sensitivity_theirs, "spearman"),
                "published_gainers": (rows.sensitivity_theirs > 0).sum(),
                "largest_diet_sum": archive.web(web).to_frame().sum().max(),
            }
            for web, rows in both.groupby("web", sort=False)
        ]
        return pd.DataFrame(rows)

    return computed_or_stored("published_agreement", compute)
