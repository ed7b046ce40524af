import numpy as np
import openpyxl
import pandas as pd
import pytest

from fwlib.errors import InputError
from fwlib.readers.tables.write import write_csv, write_xlsx


def test_csv_guards_text_but_not_numbers(tmp_path):
    table = pd.DataFrame({"species": ["=1+1", "'@x", "cod"], "-S": [-1 / 3, 2, np.nan]})
    write_csv(table, tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert lines == ["species,'-S", f"'=1+1,{-1 / 3!r}", "''@x,2.0", "cod,"]


def test_xlsx_stores_text_as_text(tmp_path):
    names = pd.Index(["=1+1", "#N/A", "001", "a\x00b"], name="species")
    write_xlsx({"t": pd.DataFrame({"=S": [0.5, np.nan, np.inf, 2]}, names)}, tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert list(sheet.values) == [
        ("species", "=S"),
        ("=1+1", 0.5),
        ("#N/A", None),
        ("001", "inf"),
        ("ab", 2),
    ]
    assert {cell.data_type for cell in (*sheet["A"], *sheet[1])} == {"s"}


def test_sheet_titles_are_made_legal_and_distinct(tmp_path):
    titles = ["a/b", "A:B", "", "x" * 40, "x" * 41]
    write_xlsx(dict.fromkeys(titles, pd.DataFrame({"n": [1]})), tmp_path / "t.xlsx")
    found = openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames
    assert found == ["a b", "A B 2", "table", "x" * 31, "x" * 29 + " 2"]


def test_an_unwritable_path_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="Cannot write to"):
        write_csv(pd.DataFrame({"n": [1]}), tmp_path)
