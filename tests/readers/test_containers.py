"""Old workbooks, R data, Pajek and SCOR are read; other files are named for what they are."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
import xlwt

from fwlib.errors import InputError
from fwlib.readers.stressors import read_stressors
from fwlib.readers.webs import read_web

CHAIN = {("moss", "Épi"): 2, ("Épi", "owl"): 0.5}
MATRIX = [["", "Épi", "owl"], ["moss", 2, 0], ["Épi", 0, 0.5]]
LIST = pd.DataFrame({"prey": ["moss", "Épi"], "predator": ["Épi", "owl"], "flow": [2, 0.5]})
VERTICES = '*Vertices 3\n1 "moss" 0.1 0.2 0.5 box\n2 "Épi"\n3 owl\n'
PAJEK = {
    "arcs": f"{VERTICES}*Arcs\n1 2 2 c Blue\n2 3 .5\n*Edges\n",
    "matrix": f"{VERTICES}*Matrix\n0 2 0\n0 0 0.5\n0 0 0\n",
    "project": "% It's a heath\n*partition ECO types\n*vertices 3\n1\n1\n1\n\n*network Heath\n"
    f"{VERTICES}*arcs\n% flows\n 1 2 2.0E+00\n 2 3 0.5\n*vector masses\n*vertices 3\n9\n5\n1\n",
    "colour codes": f"\x1b[32m{VERTICES}\x1b[0m*Arcs\n1 2 2\n2 3 .5\n",
    "long preamble": "% A heath\n" * 80 + f"{VERTICES}*Arcs\n1 2 2\n2 3 .5\n",
    "single quotes": VERTICES.replace('"', "'") + "*Arcs\n1 2 2\n2 3 .5\n",
    "relations": f'{VERTICES}*Arcs :1 "feeding"\n1 2 2\n2 3 .5\n*Arcs :2 "competition"\n3 1 1\n',
    "boundary": VERTICES.replace("3", "5", 1)
    + '4 "Input"\n5 "Respiration"\n*Arcs\n4 1 9\n1 2 2\n2 3 .5\n3 5 .5\n',
}
SCOR = (
    "A heath; g/m2\n  3  2\nmoss\nÉpi\nowl\n  1 .1E+02\n -1\\IMPORTS\n  1 9\n -1\n -1\n  2 1\n"
    " -1  \\FLOWS\n  1  2 .2000000E+01\n  2  3 0.5\n -1 -1\n"
)


def zipped(**parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file.getvalue()


def xls(**sheets):
    book, file = xlwt.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for (i, j), value in np.ndenumerate(np.array(rows, dtype=object)):
            sheet.write(i + 1, j + 1, value)
    book.save(file)
    return file.getvalue()


def ods(**sheets):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        return f'<table:table-cell office:value-type="float" office:value="{value}">'

    tables = ""
    for title, rows in sheets.items():
        lines = ("".join(f"{cell(value)}</table:table-cell>" for value in row) for row in rows)
        body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        tables += f'<table:table table:name="{title}">{body}</table:table>'
    content = f"<office:spreadsheet>{tables}</office:spreadsheet>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(mimetype=kind, **{"META-INF/manifest.xml": "<a/>", "content.xml": content})


@pytest.mark.parametrize("book", [xls, ods])
def test_old_and_open_workbooks(book, saved, links):
    stress = [["species", "Heat"], ["owl", "m"]]
    path = saved(book(Notes=[["A", "heath"]], Diets=MATRIX, Stressors=stress))
    assert links(read_web(path)) == CHAIN
    assert read_stressors(path).to_numpy().tolist() == [["owl", "Heat", "m", 1]]
    assert read_web(path, sheet="notes").species == ("A", "heath")


def test_a_predator_merged_down_an_old_workbook_has_every_link(tmp_path, links):
    book = xlwt.Workbook()
    sheet = book.add_sheet("diets")
    for i, j, text in [(0, 0, "predator"), (0, 1, "prey"), (1, 1, "vole"), (2, 1, "wren")]:
        sheet.write(i, j, text)
    sheet.write_merge(1, 2, 0, 0, "owl")
    book.save(tmp_path / "web.xls")
    assert links(read_web(tmp_path / "web.xls")) == {("vole", "owl"): 1, ("wren", "owl"): 1}


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
def test_r_data_frames(compression, tmp_path, links):
    rdata.write_rds(
        tmp_path / "web.rds", LIST.astype({"prey": "category"}), compression=compression
    )
    assert links(read_web(tmp_path / "web.rds")) == CHAIN


def test_the_objects_of_r_data_are_picked_like_sheets(tmp_path, links):
    content = {"n": 3, "heath": {"nodes": LIST[["prey"]], "links": LIST}, "m": np.eye(3, k=1)}
    rdata.write_rda(path := tmp_path / "webs.RData", content)
    assert links(read_web(path)) == CHAIN
    assert links(read_web(path, sheet="m")) == {("1", "2"): 1, ("2", "3"): 1}
    rdata.write_rda(path, {"n": 3})
    with pytest.raises(InputError, match="R data with no matrix or data frame"):
        read_web(path)


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_text(module, saved, links):
    assert links(read_web(saved(module.compress(LIST.to_csv().encode())))) == CHAIN


@pytest.mark.parametrize("text", [*PAJEK.values(), SCOR], ids=[*PAJEK, "SCOR"])
def test_pajek_and_scor(text, saved, links):
    web = read_web(saved(text))
    assert (web.species, links(web)) == (("moss", "Épi", "owl"), CHAIN)


def test_pajek_keeps_namesakes_apart_and_picks_among_networks(saved, links):
    path = saved(
        '*Network A\n*Vertices 3\n1 "sea trout"\n2 "sea trout"\n*Arcslist\n3 1 2\n'
        f"*Network B\n{PAJEK['arcs']}"
    )
    assert links(read_web(path)) == {("3", "sea trout [1]"): 1, ("3", "sea trout [2]"): 1}
    assert links(read_web(path, sheet="B")) == CHAIN


def test_a_pajek_matrix_of_two_modes(saved, links):
    web = read_web(saved("*Vertices 3 1\n1 'bog moss'\n2 vole\n3 hare\n*Matrix\n2 3\n"))
    assert links(web) == {("bog moss", "vole"): 2, ("bog moss", "hare"): 3}


def test_scor_with_fortran_exponents(saved, links):
    assert links(read_web(saved(SCOR.replace("E+", "D+")))) == CHAIN


def test_scor_gives_imports_and_non_living_groups(saved):
    web = read_web(saved(SCOR))
    assert web.imports.tolist() == [9, 0, 0]
    assert web.notes[-1].endswith("use --non-living owl.")


def test_scor_numbers_that_fill_their_columns(saved, links):
    names = "".join(f"group {k}\n" for k in range(1, 121))
    text = f"A bay\n120118\n{names}  1 1.0\n" + " -1\n" * 4 + " 99100 2.5\n101120 1.0\n -1 -1\n"
    expected = {("group 99", "group 100"): 2.5, ("group 101", "group 120"): 1}
    assert links(read_web(saved(text))) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{VERTICES}*Edges\n1 2\n", "undirected"),
        (f"{VERTICES}*Arcs\n1 4\n", "line 6: '1 4' is not valid Pajek"),
        ("*Vertices 10001\n", "10,000 species"),
        (SCOR.replace("2  3 0.5", "2  4 0.5"), "line 14.*not valid SCOR"),
        (SCOR[: SCOR.index("  2 1")], "ends before its flows"),
        (SCOR.replace(" -1\n -1\n", " -1\n"), "ends before its flows"),
        (gzip.compress(b"a,b\n" * 99)[:20], "damaged archive"),
        (b"RDX3\nX\n\0\0\0\3", "R data that cannot be read"),
        (xls(web=MATRIX)[:700], "not a readable xlsx, xls or ods"),
        (zipped(**{"diet.csv": "a,b"}), "zip archive of 'diet.csv'"),
        (zipped(**{"word/document.xml": "<a/>"}), "Word document"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"MATLAB 5.0 MAT-file", "a MATLAB file"),
        (b"\0\1\0\0Standard Jet DB\0", "an Ecopath model"),
        ('<?xml version="1.0"?><gexf></gexf>', "is GEXF"),
        ('Creator "igraph"\nVersion 1\ngraph\n[\n  directed 1\n]\n', "is GML"),
        ("digraph web {\n a -> b\n}\n", "is Graphviz"),
        ('{"nodes": [], "links": []}', "is JSON"),
        ('[{"prey": "a",', "not a JSON list of records"),
        ("DL n=3\nformat = fullmatrix\n", "is UCINET"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_refused_is_named(content, message, saved):
    with pytest.raises(InputError, match=message):
        read_web(saved(content))


def test_pajeks_types_say_what_is_not_living(saved):
    assert read_web(saved(PAJEK["project"].replace("\n1\n1\n1\n", "\n2\n1\n1\n"))).non_living == (
        "moss",
    )


def test_graphml_as_graph_tool_writes_it(saved, links):
    xml = (
        '<graphml><key id="p" for="node" attr.name="_pos" attr.type="vector_float"/>'
        '<key id="w" for="edge" attr.name="weight" attr.type="float"/>'
        '<graph edgedefault="directed"><node id="moss"><data key="p">0x1p+0, 0x1p+1</data></node>'
        '<node id="vole"/><edge source="moss" target="vole"><data key="w">0x1.4p+2</data></edge>'
        "</graph></graphml>"
    )
    assert links(read_web(saved(xml))) == {("moss", "vole"): 5}


def test_matrix_market_keeps_weights_and_isolated_species(saved, links):
    text = "%%MatrixMarket matrix coordinate real general\n% a heath\n3 3 1\n2 1 0.5\n"
    web = read_web(saved(text))
    assert len(web) == 3 and links(web) == {("2", "1"): 0.5}
    with pytest.raises(InputError, match="undirected"):
        read_web(saved(text.replace("general", "symmetric")))


def test_each_pajek_network_has_its_own_types(saved):
    def partition(name, types):
        return f"*partition ECO types / {name}\n*vertices 3\n% types\n" + "\n".join(types) + "\n"

    networks = "".join(f"*network {name}\n{PAJEK['arcs']}" for name in ("north", "south"))
    path = saved(partition("south", "211") + partition("north", "115") + networks)
    assert read_web(path, sheet="south").non_living == ("moss",)
    assert read_web(path, sheet="north").species == ("moss", "Épi")  # type 5 is respiration


def test_a_pajek_name_may_have_spaces_and_no_quotes(saved):
    text = "*Vertices 3\n1 bog moss 0.1 0.2\n2 field vole box ic Red\n3 barn owl\n*Arcs\n1 2\n2 3\n"
    assert read_web(saved(text)).species == ("bog moss", "field vole", "barn owl")


def test_the_dimnames_of_an_r_table_may_have_one_name_twice(saved):
    data = gzip.decompress(
        (Path(__file__).parent / "awkward/dimnames_predator_prey.rds").read_bytes()
    )
    for name in (b"predator", b"prey"):  # each follows its length
        data = data.replace(len(name).to_bytes(4) + name, bytes(4))
    assert read_web(saved(data)).species == ("Minnow", "Perch", "Pike")


def test_bzip2_is_read_at_any_level(saved, links):
    web = read_web(saved(bz2.compress(b"prey,predator\nmoss,vole\n", 5), "web.csv.bz2"))
    assert links(web) == {("moss", "vole"): 1}


def test_a_true_cell_does_not_rename_species_number_one(links):
    frame = pd.DataFrame({"prey": [2, 1], "predator": [3, 2], "seen": [True, False]})
    assert links(read_web(frame)) == {("2", "3"): 1, ("1", "2"): 1}
