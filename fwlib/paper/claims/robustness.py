"""The claims, judged again under other choices of method and with other random communities."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fwlib import simulation
from fwlib.archive import find_archive
from fwlib.errors import InputError
from fwlib.motifs.models import CONNECTED, MOTIFS
from fwlib.paper.claims.criteria import verdict
from fwlib.paper.claims.evidence import Evidence
from fwlib.paper.claims.judging import CLAIMS, verdicts
from fwlib.paper.claims.published import published_verdicts
from fwlib.paper.summaries import kept
from fwlib.settings import DEFAULT, RANGES, Settings

UNTESTED = "no communities"
FAILED = ["partly", "does not hold"]
MOST_SETS = 30
METHODS = {
    "twins": ("mirror", "published"),
    "link_rule": ("either", "consumer"),
    "stressor_set": ("published", "all"),
    "average": ("mean", "median"),
    "stability": ("leading", "modulus"),
    "stable_only": (False, True),
    "sampler": ("annealing", "uniform"),
}


def alternatives(settings: Settings) -> dict[tuple[str, str], Settings]:
    """This run, then runs that each depart from it in one respect, by kind and name."""
    changes: dict[tuple[str, str], dict[str, Any]] = {("run", "this run"): {}}
    for name, values in METHODS.items():
        for value in values:
            if value != getattr(settings, name):
                changes["method", f"{name}: {value}".lower()] = {name: value}
    if settings.sampler != "uniform" and not settings.stable_only:
        changes["method", "uniform, stable only"] = {"sampler": "uniform", "stable_only": True}
    for seed in range(settings.seed + 1, settings.seed + 1 + settings.n_seeds):
        changes["seed", f"seed: {seed}"] = {"seed": seed, "sampler": settings.redrawn().sampler}
    if find_archive() and settings.sampler != "published":
        as_published = DEFAULT.model_dump(include={"n_communities", *RANGES})
        changes["published", "sampler: published"] = as_published | {"sampler": "published"}
    return {key: settings.replace(**change) for key, change in changes.items()}


def separate_sets(settings: Settings) -> Iterator[tuple[tuple[str, str], Evidence]]:
    """Sets of ``n_communities`` cut from one large draw, then all of those sets as one.

    Communities are drawn independently, so each set is what another seed would give. The large
    draw is that of the study of convergence, so a whole book makes it once.
    """
    fresh, n = settings.redrawn(), settings.n_communities
    if (n_sets := min(MOST_SETS, settings.n_convergence // n)) < 2:
        return
    sizes = {name: settings.n_convergence if name in CONNECTED else n_sets * n for name in MOTIFS}
    pool = {
        name: simulation.motif_communities(MOTIFS[name], fresh.replace(n_communities=size))
        for name, size in sizes.items()
    }
    parts = {("set", f"set {i + 1}"): slice(i * n, (i + 1) * n) for i in range(n_sets)}
    for key, rows in (
        parts | {("large", f"{n_sets * n:,} communities"): slice(n_sets * n)}
    ).items():
        yield key, Evidence(fresh, {k: t[rows] if MOTIFS[k].free else t for k, t in pool.items()})


def _judged_again(settings: Settings) -> pd.DataFrame:
    def judged(found: Evidence) -> list[str]:
        return [verdict(o for part in c.test(found) for o in part.outcome) for c in CLAIMS]

    columns = {}
    for key, other in alternatives(settings).items():
        try:
            columns[key] = judged(Evidence(other, simulation.communities(other)))
        except InputError:  # this choice finds too few communities under the run's other settings
            columns[key] = [UNTESTED] * len(CLAIMS)
    columns |= {key: judged(found) for key, found in separate_sets(settings)}
    rows = [
        (choice, claim.statement, claim.key, outcome, kind)
        for (kind, choice), outcomes in columns.items()
        for claim, outcome in zip(CLAIMS, outcomes, strict=True)
    ]
    return pd.DataFrame(rows, columns=["choice", "claim", "key", "verdict", "kind"])


def verdict_grid(settings: Settings) -> pd.DataFrame:
    """``choice, claim, key, verdict, kind`` for every claim under every alternative."""
    grid = kept("verdicts", settings, _judged_again)
    exact = grid[grid.kind == "run"].assign(choice="the archive's method", kind="published")
    exact["verdict"] = exact.key.map(published_verdicts().set_index("key").verdict)
    return pd.concat([grid, exact], ignore_index=True)


def scorecard(settings: Settings) -> pd.DataFrame:
    """:func:`verdicts`, with each claim's verdict on the ``published`` results and otherwise.

    A claim is ``robust`` if it holds on those results and in this run, and no other seed or choice
    of method contradicts it. An undecided verdict neither contradicts nor holds.
    """
    table, grid = verdicts(settings), verdict_grid(settings)
    grid = grid[grid.verdict != UNTESTED].replace({"kind": {"set": "seed"}})
    shares = (grid.verdict == "holds").groupby([grid.kind, grid.key]).mean()
    table["published"] = published_verdicts().set_index("key").verdict
    table["large_draw"] = grid[grid.kind == "large"].set_index("key").verdict
    table["share_of_seeds"], table["share_of_choices"] = shares["seed"], shares["method"]

    others = grid[grid.kind.isin(["method", "seed", "large"])]
    others = others.assign(choice=others.choice.mask(others.kind == "seed", "other seeds"))
    for column, outcomes in (("fails_under", FAILED), ("undecided_under", ["undecided"])):
        choices = others[others.verdict.isin(outcomes)].groupby("key").choice.unique()
        table[column] = choices.map("; ".join)
    both_hold = (table.verdict == "holds") & (table.published == "holds")
    return table.assign(robust=both_hold & table.fails_under.isna())
