"""``make derived``: rewrite ``data/derived/`` from the archive that FWLIB_ARCHIVE names."""

import pandas as pd

from fwlib.archive import find_archive
from fwlib.paper import claims
from fwlib.paper.chapters import result_of
from fwlib.paper.derived import write_summaries
from fwlib.paper.summaries import summarise
from fwlib.paths import DATA
from fwlib.settings import DEFAULT

IN_CHAPTERS = {  # each is a variable of its chapter
    "archive_differences": "supplement/replication",
    "stressor_relief": "way_forward/relief",
    "whole_web_groups": "way_forward/whole_web",
    "whole_web_skills": "way_forward/whole_web",
}
NOT_OURS = ["archive", "ours"]  # ours are the archive's own numbers, to the last digit or so


def results_to_store() -> dict[str, pd.DataFrame]:
    """Every result that needs the archive, at the default settings, by the name of its file."""
    tables = {name: result_of(chapter, name, DEFAULT) for name, chapter in IN_CHAPTERS.items()}
    tables["published_verdicts"] = claims.published_verdicts()
    tables["published_checks"] = claims.published_checks()
    tables["published_agreement"] = claims.published_agreement(DEFAULT)
    unwanted = ["source", *NOT_OURS]
    return {name: table.drop(columns=unwanted, errors="ignore") for name, table in tables.items()}


if __name__ == "__main__":
    if not (archive := find_archive()):
        raise SystemExit("Set FWLIB_ARCHIVE to a copy of the authors' archive, then try again.")
    write_summaries(summarise(archive), DATA / "derived")
    for name, table in results_to_store().items():
        long = len(table) > 1000
        table.to_csv(
            DATA / "derived" / f"{name}.csv{'.gz' * long}",
            index=False,
            lineterminator="\n",
            float_format="%.12g",
            compression={"method": "gzip", "mtime": 0} if long else None,
        )
