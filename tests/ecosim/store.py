"""Rewrite the stored results of "Against Ecosim", as ``make derived`` does.

FWLIB_ECOSIM names the folder that ``press.R`` wrote, and FWLIB_ARCHIVE the authors' archive.
"""

import os

from fwlib.archive import find_archive
from fwlib.paper.chapters import result_of
from fwlib.paths import DATA
from fwlib.settings import DEFAULT

CHAPTER = "way_forward/ecosim"


def from_rpath(folder):
    return result_of(CHAPTER, "compare_with_rpath", DEFAULT)(folder)


def from_archive(archive):
    return {"arena_st_lawrence": result_of(CHAPTER, "scores_in", DEFAULT)(archive)}


if __name__ == "__main__":
    archive, folder = find_archive(), os.environ.get("FWLIB_ECOSIM")
    if not folder:
        print("FWLIB_ECOSIM is not set, so the comparison with Ecosim stays as it is.")
    tables = (from_rpath(folder) if folder else {}) | (from_archive(archive) if archive else {})
    for name, table in tables.items():
        table.to_csv(
            DATA / "derived" / f"{name}.csv.gz",
            index=False,
            lineterminator="\n",
            float_format="%.8g",
            compression={"method": "gzip", "mtime": 0},
        )
