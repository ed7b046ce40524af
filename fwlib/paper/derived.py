"""Our own summaries of the St. Lawrence webs, in ``data/derived/``."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fwlib.paths import DATA

CENSUS_FILE, GROUPS_FILE = "realised_census.csv.gz", "groups.csv"


class Summaries(NamedTuple):
    """``data/README.md`` describes the columns of both tables."""

    census: pd.DataFrame
    groups: pd.DataFrame


def read_summaries(folder: Path = DATA / "derived") -> Summaries:
    groups = pd.read_csv(folder / GROUPS_FILE)
    return Summaries(pd.read_csv(folder / CENSUS_FILE), groups)


def write_summaries(summaries: Summaries, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    undated = {"method": "gzip", "mtime": 0}
    summaries.census.to_csv(
        folder / CENSUS_FILE, index=False, lineterminator="\n", compression=undated
    )
    summaries.groups.to_csv(folder / GROUPS_FILE, index=False, lineterminator="\n")
