"""Where the library and the book's sources are, in a checkout or in an installed wheel."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
INSTALLED = (PACKAGE / "_compendium").is_dir()
ROOT = PACKAGE / "_compendium" if INSTALLED else PACKAGE.parent
CHAPTERS = ROOT / "chapters"
DATA = ROOT / "data"
ASSETS = PACKAGE / "book" / "assets"


def default_output() -> Path:
    """Where a notebook saves its figures and tables: ``FWLIB_OUTPUT``, or ``_build/notebook``.

    That is at the top of the clone for a notebook within it, and beside any other notebook.
    """
    here = Path.cwd()
    top = ROOT if here.is_relative_to(ROOT) and not INSTALLED else here
    return Path(os.environ.get("FWLIB_OUTPUT") or top / "_build" / "notebook")
