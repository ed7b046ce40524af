"""Write tables that are safe to open in a spreadsheet: text never becomes a formula."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fwlib.errors import InputError, writing

FORMULA = re.compile(r"'*\s*[=+\-@]")
ILLEGAL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel's limits.
MAX_ROWS = 2**20
MAX_COLUMNS = 2**14
MAX_TEXT = 32_767
MAX_TITLE = 31


def write_table(table: pd.DataFrame, path: str | Path, title: str = "table") -> None:
    """A workbook if the path ends in ``.xlsx``, and text otherwise."""
    if Path(path).suffix.lower() == ".xlsx":
        write_xlsx({title: table}, path)
    else:
        write_csv(table, path)


def write_csv(table: pd.DataFrame, path: str | Path) -> None:
    """Numbers keep full precision. Text that starts with = + - or @ gains an apostrophe.

    Our readers take the apostrophe off again. The index is written unless it only counts rows.
    A file with accents gets a byte-order mark, without which Excel garbles them.
    """
    flat = _flat(table)
    for j, dtype in enumerate(flat.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            flat.isetitem(j, flat.iloc[:, j].astype(object).map(_guarded))
    flat.columns = pd.Index([_guarded(label) for label in flat.columns])
    separator = "\t" if Path(path).suffix.lower() == ".tsv" else ","
    text = flat.to_csv(index=False, sep=separator, lineterminator="\n")
    with writing(Path(path)):
        Path(path).write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def write_xlsx(tables: Mapping[str, pd.DataFrame], path: str | Path) -> None:
    """One sheet a table, under the nearest title that Excel allows. Text is stored as text."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook()
    if tables:
        book.remove(book.active)
    for name, table in tables.items():
        flat = _flat(table)
        if len(flat) >= MAX_ROWS or flat.shape[1] > MAX_COLUMNS:
            raise InputError(f"{path}: table '{name}' is too large for a sheet. Save it as CSV.")
        sheet = book.create_sheet(_title(name, book.sheetnames))
        sheet.freeze_panes = "B2"
        rows = [[str(label) for label in flat.columns], *flat.to_numpy(dtype=object).tolist()]
        for i, row in enumerate(rows, 1):
            for j, value in enumerate(map(_storable, row), 1):
                cell = sheet.cell(i, j, value)
                if isinstance(value, str):
                    cell.data_type = "s"
                    cell.number_format = "@"
                    cell.quotePrefix = True
        for j, column in enumerate(zip(*rows[:200], strict=True), 1):
            longest = max(len(value) for value in column if isinstance(value, str))
            sheet.column_dimensions[get_column_letter(j)].width = min(max(longest + 2, 12), 45)
    with writing(Path(path)):
        book.save(path)


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its index as a column, unless the index only counts rows."""
    if table.index.name is None and pd.api.types.is_integer_dtype(table.index):
        return table.copy()
    names = [name or "" for name in table.index.names]
    return table.rename_axis(index=names).reset_index(allow_duplicates=True)


def _guarded(value: Any) -> Any:
    """Text with an apostrophe before it, if a spreadsheet would run it."""
    if not isinstance(value, str):
        return value
    text = ILLEGAL.sub("", value).replace("\r", " ")
    return f"'{text}" if FORMULA.match(text) else text


def _storable(value: Any) -> Any:
    """The nearest value that a workbook's cell can hold."""
    value = value.item() if isinstance(value, np.generic) else value
    if pd.isna(value) is True or value == "":
        return None
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    return ILLEGAL.sub("", str(value))[:MAX_TEXT]


def _title(name: str, taken: list[str]) -> str:
    stem = re.sub(r"[\\/*?:\[\]\s]", " ", ILLEGAL.sub("", name))[:MAX_TITLE].strip("' ") or "table"
    used = {"history", *(title.lower() for title in taken)}  # Excel keeps History for itself
    title = stem
    n = 1
    while title.lower() in used:
        n += 1
        title = f"{stem[: MAX_TITLE - len(str(n)) - 1]} {n}"
    return title
