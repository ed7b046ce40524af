"""Save a stressor table for editing."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from fwlib.errors import InputError
from fwlib.readers.columns import SPECIES
from fwlib.readers.names import keyword
from fwlib.readers.stressors.cells import effect_letters
from fwlib.readers.stressors.effects import COLUMNS
from fwlib.readers.stressors.long import LONG
from fwlib.readers.stressors.read import read_stressors
from fwlib.readers.stressors.wide import REMARK
from fwlib.readers.tables.write import write_table


def write_stressors(table: pd.DataFrame, path: str | Path) -> None:
    """Save a table for editing, as CSV or, by its suffix, xlsx. It reads back the same.

    It is wide, with a row for every species that its source listed, unless it has intensities.
    """
    table = read_stressors(table)
    stressors = list(table["stressor"].cat.categories)
    species = list(dict.fromkeys([*table.attrs.get("species", ()), *table["species"]]))
    reserved = (SPECIES.pattern, REMARK.pattern, *LONG.values())
    is_reserved = any(re.fullmatch(form, keyword(name)) for name in stressors for form in reserved)
    can_be_headings = not is_reserved and not any(map(effect_letters, stressors))
    if species and can_be_headings and (table["intensity"] == 1).all():
        cells = {name: dict.fromkeys(species, "") for name in stressors}
        for name, stressor, effect, _ in table[COLUMNS].itertuples(index=False):
            cells[stressor][name] += effect
        sheet = pd.DataFrame(cells, index=pd.Index(species, name="species"))
    else:
        rows: list[list[Any]] = []
        for stressor in stressors:
            own = table.loc[table["stressor"] == stressor, COLUMNS].to_numpy().tolist()
            rows += own or [["", stressor, "", None]]
        sheet = pd.DataFrame(rows, columns=COLUMNS)
    write_table(sheet, path, "stressors")


def save_stressors(table: pd.DataFrame, path: Path) -> None:
    """As :func:`write_stressors`, but a file that says something else is never replaced."""
    if not path.exists():
        return write_stressors(table, path)
    try:
        saved = read_stressors(path)
        same = set(saved.itertuples(index=False)) == set(table.itertuples(index=False))
    except InputError:
        same = False
    if not same:
        raise InputError(
            f"{path} exists and holds something else, perhaps your edits, so it was left alone. "
            "Give --save-stressors another name, or delete the file."
        )
