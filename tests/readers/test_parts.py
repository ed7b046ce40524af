"""The web, the stressors, the traits and the estimates each find their own part of a file."""

import openpyxl
import pytest

import fwlib
from fwlib.readers.estimates import read_estimates

SHEETS = {
    "Title": [["Heath survey", 1990], ["By", "the wardens"]],
    "A": [["species", "mass", "length"], ["moss", 1, 2], ["vole", 25, 9], ["owl", 300, 35]],
    "B": [
        ["Group", "Biomass", "PB", "QB"],
        ["moss", 90, 2],
        ["vole", 2, 3, 20],
        ["owl", 0.1, 1, 9],
    ],
    "C": [["species", "Fire", "Noise"], ["moss", "m"], ["owl", None, "b"]],
    "D": [["species", "depth", "mobility"], ["moss", "surface", "low"]],
    "E": [[None, "vole", "owl"], ["moss", 1, 0], ["vole", 0, 1]],
}


@pytest.fixture
def workbook(tmp_path):
    def save(sheets):
        book = openpyxl.Workbook()  # its first sheet stays empty
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "heath.xlsx")
        return tmp_path / "heath.xlsx"

    return save


@pytest.mark.parametrize("order", [1, -1])
def test_one_workbook_serves_every_purpose(order, workbook, links, caplog):
    path = workbook(dict(list(SHEETS.items())[::order]))
    web = fwlib.read_web(path)
    assert links(web) == {("moss", "vole"): 1, ("vole", "owl"): 1}
    assert list(fwlib.read_stressors(path, web).effect) == ["m", "b"]
    assert read_estimates(path, web).biomass.tolist() == [90, 2, 0.1]
    assert "of several" not in caplog.text
    assert list(fwlib.stressors_from_traits(path, web).stressor) == ["SST"]


def test_a_numbered_matrix_is_not_passed_over_for_the_key_after_it(workbook):
    matrix = [[None, 1, 2, 3], [1, 0, 1, 0], [2, 0, 0, 1], [3, 0, 0, 0]]
    assert fwlib.read_web(workbook({"1990": matrix, "Key": SHEETS["A"]})).species == ("1", "2", "3")


def test_a_bad_cell_is_no_reason_to_read_another_sheet(workbook):
    spoiled = [[None, "vole", "owl"], ["moss", "lots", 0], ["vole", 0, 1]]
    with pytest.raises(fwlib.InputError, match="sheet '1990'.*'lots'.*use --sheet 1991"):
        fwlib.read_web(workbook({"1990": spoiled, "1991": SHEETS["E"]}))


def test_a_web_is_picked_from_a_list_of_several_within_a_sheet(workbook):
    rows = [["web", "prey", "predator"], ["Heath", "moss", "vole"], ["Lake", "perch", "pike"]]
    assert fwlib.read_web(workbook({"Links": rows}), sheet="lake").species == ("perch", "pike")


def test_each_input_names_its_own_option(workbook, saved, caplog):
    path = workbook(SHEETS)
    web = fwlib.read_web(path)
    with pytest.raises(fwlib.InputError, match="Give --stressor-sheet one of"):
        fwlib.read_stressors(path, web, sheet="Z")
    with pytest.raises(fwlib.InputError, match="Give --estimates-sheet one of"):
        read_estimates(path, web, sheet="Z")
    fwlib.read_stressors(saved("species,Fire\nmoss,m\n"), sheet="Z")
    assert "--stressor-sheet is ignored" in caplog.text
