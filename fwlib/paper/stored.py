"""Results that need other people's files: computed if those are at hand, and otherwise read.

Either way the table has a column ``source``, so that a stored number is never taken for a new one.
"""

from collections.abc import Callable

import pandas as pd

from fwlib.archive import Archive, find_archive
from fwlib.paths import DATA

STORED, COMPUTED = "stored, at the default settings", "this run"


def computed_or_stored(name: str, compute: Callable[[Archive], pd.DataFrame]) -> pd.DataFrame:
    """``compute(archive)``; or without the archive, ``data/derived/<name>.csv``."""
    archive = find_archive()
    return compute(archive).assign(source=COMPUTED) if archive else read_stored(name)


def read_stored(name: str) -> pd.DataFrame:
    (path,) = (DATA / "derived").glob(f"{name}.csv*")
    return pd.read_csv(path).assign(source=STORED)


def is_stored(table: pd.DataFrame) -> bool:
    return "source" in table and bool((table.source == STORED).any())
