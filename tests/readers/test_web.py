import csv
import logging
import subprocess
import sys
import zipfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from fwlib.errors import InputError
from fwlib.readers.webs import read_web
from fwlib.webs.foodweb import web_from_links

EXAMPLE = Path(__file__).parents[2] / "data" / "example" / "diet.csv"
SHARED = Path(__file__).parents[3] / "shared" / "webs"
INDEX = SHARED / "INDEX.csv"
PUBLISHED = list(csv.DictReader(INDEX.read_text().splitlines())) if INDEX.exists() else []
TRIADS = dict(
    zip(
        ["S1", "S2", "S3", "S4", "S5", "D1", "D2", "D3", "D4", "D5", "D6", "D7", "D8"],
        "021C 030T 030C 021U 021D 120U 120D 111U 111D 120C 300 210 201".split(),  # noqa: SIM905
        strict=True,
    )
)
needs_shared = pytest.mark.skipif(not PUBLISHED, reason="needs the published webs in shared/webs")


def graphml(body, direction="directed", prolog=""):
    return (
        f'<?xml version="1.0"?>{prolog}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        '<key id="k" for="node" attr.name="name" attr.type="string"/>'
        f'<graph edgedefault="{direction}">{body}</graph></graphml>'
    )


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@needs_shared
@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: row["file"])
def test_published_webs_give_their_counts(row):
    web = read_web(SHARED / row["file"], flip=row["flip"] == "1")
    graph = igraph.Graph(len(web), np.c_[web.prey, web.predator].tolist(), directed=True)
    found = {"species": len(web), "links": graph.ecount(), "self_loops": sum(graph.is_loop())}
    census = graph.simplify().triad_census()
    found |= {motif: census[triad] for motif, triad in TRIADS.items()}
    assert found == {name: int(row[name]) for name in found}


@needs_shared
@pytest.mark.parametrize("name", [row["file"] for row in PUBLISHED])
def test_published_webs_look_upside_down_only_when_they_are(name):
    web = read_web(SHARED / name)
    turned = read_web(web, flip=True).notes[len(web.notes) :]
    # The index also flips the Chilean matrix, but as saved it already has its algae at the base.
    predator_first = "mojave" in name
    # One web is synthetic, and in the other every species flows into the detritus.
    clueless = "pymfinder" in name or "little_rock" in name
    assert ("upside down" in " ".join(web.notes)) == predator_first
    assert ("upside down" in " ".join(turned)) == (not predator_first and not clueless)


def test_notes_are_kept_and_logged(caplog):
    with caplog.at_level(logging.INFO, "fwlib"):
        web = read_web(EXAMPLE)
    assert web.notes == tuple(caplog.messages)
    assert len(web.notes) == 1
    assert "17 species, 48 links (1 self-loop), 3 basal ('Kelp'" in web.notes[0]


def test_producers_on_top_suggest_flip(caplog):
    read_web(read_web(EXAMPLE).to_frame().T)
    assert "upside down: 'Kelp', 'Phytoplankton', 'Detritus'" in caplog.text
    assert "use --flip" in caplog.text


def test_diets_that_sum_along_rows_suggest_flip(caplog):
    nameless = pd.DataFrame(read_web(EXAMPLE).to_frame().to_numpy())
    read_web(nameless)
    assert not caplog.text
    read_web(nameless.T)
    assert "whole diet for each prey" in caplog.text


def test_animals_named_after_plants_may_be_on_top(caplog):
    tops = ["kelp bass", "Whales", "algae eaters", "zooplankton", "nightingales"]
    read_web(web_from_links([("x", top) for top in tops]).to_frame())
    assert not caplog.text


def test_a_food_web_passes_through_unless_changed(links):
    web = read_web(EXAMPLE)
    assert read_web(web) is web
    strong = {(b, a): weight for (a, b), weight in links(web).items() if weight > 0.5}
    assert links(read_web(web, threshold=0.5, flip=True)) == strong


@pytest.mark.parametrize("threshold", [-1, float("nan"), "0.1", 1])
def test_unusable_thresholds_name_the_flag(threshold):
    with pytest.raises(InputError, match="--threshold"):
        read_web(EXAMPLE, threshold=threshold)


def test_data_frames_as_pandas_reads_them(links):
    web = read_web(EXAMPLE)
    listed = nx.to_pandas_edgelist(web.to_networkx())
    for frame in (pd.read_csv(EXAMPLE), pd.read_csv(EXAMPLE, index_col=0), listed[::-1]):
        assert links(read_web(frame)) == links(web)


@pytest.mark.parametrize("names", [["prey", "predator", "x"], ["Mean", "Sum", "Total"]])
def test_species_may_bear_the_names_of_headings(names, links):
    web = web_from_links(zip(names, names[1:], strict=False))
    assert links(read_web(web.to_frame())) == links(web)


def test_graphml_nodes_that_share_a_name_stay_apart(saved):
    nodes = "".join(
        f'<node id="n{k}"><data key="k">{name}</data></node>'
        for k, name in enumerate(["eel", "eel", "fly"])
    )
    web = read_web(saved(graphml(nodes + '<edge source="n2" target="n0"/>'), "web.txt"))
    assert web.species == ("eel [n0]", "eel [n1]", "fly")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (graphml('<edge source="a" target="b"/>', "undirected"), "undirected"),
        (graphml("", prolog='<!DOCTYPE g [<!ENTITY a "b">]>'), "entity"),
        (graphml("", prolog='<!DOCTYPE g [<!ENTITY a "b">]>').encode("utf-16"), "entity"),
        (graphml("<node"), "not valid GraphML"),
        (graphml('<node id="a"/>' * 10_001), "10,000 species"),
        ("<html><body>Not found</body></html>", "not GraphML"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Save it as"),
        (b"PK\x03\x04" + bytes(100), "not a readable xlsx"),
        ("".join(f"a{k} b{k}\n" for k in range(5001)), "10,000 species"),
        ("," + ",".join(f"s{k}" for k in range(12_000)) + "\ns1,1\n", "10,000 species"),
        ("," + ",".join(f"s{k}" for k in range(10_001)) + '\ns1,1\n"never read', "10,000 species"),
        (("0 " * 10_001 + "\n") * 2, "10,000 species"),
        ("a b\n" * 2_000_200, "2,000,000 links"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_unsafe_or_foreign_files_are_refused(content, message, saved):
    with pytest.raises(InputError, match=message):
        read_web(saved(content))


def test_a_matrix_may_have_as_many_species_as_the_limit(saved):
    header = "code,name," + ",".join(f"s{k}" for k in range(10_000))
    assert len(read_web(saved(f"{header}\ns0,moss,0{',1' * 9_999}\n"))) == 10_000


def test_what_is_not_a_readable_file_is_refused(tmp_path):
    huge = tmp_path / "huge.csv"
    with huge.open("wb") as file:
        file.truncate(257 * 2**20)
    with pytest.raises(InputError, match="256 MB"):
        read_web(huge)
    for source in (tmp_path, tmp_path / "absent.csv", 42, pd.DataFrame(), pd.DataFrame([[[1]]])):
        with pytest.raises(InputError):
            read_web(source)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Épinoche à trois épines", "cp1252"), ("Щука обыкновенная", "cp1251"), ("Größe", "utf-8")],
)
def test_accents_survive_code_pages(name, encoding, saved):
    assert read_web(saved(f"prey;predator\nfly;{name}\n".encode(encoding))).species[1] == name


def test_sheets_are_chosen_by_name_or_number(tmp_path):
    path = workbook(
        tmp_path / "webs.xlsx",
        Notes=[["Two webs"]],
        North=[["prey", "predator"], ["a", "b"]],
        South=[[], [None, "prey", "predator"], [None, "c", 7]],
    )
    web = read_web(path)
    assert web.species == ("a", "b")
    assert "--sheet: 'Notes', 'South'" in web.notes[1]
    assert read_web(path, sheet="south").species == read_web(path, sheet="3").species == ("c", "7")
    with pytest.raises(InputError, match="'East'.*--sheet one of 'Notes', 'North', 'South'"):
        read_web(path, sheet="East")


@pytest.mark.parametrize("title", ["README", "Notes", "Species list"])
def test_a_sheet_about_the_web_is_passed_over(title, tmp_path, links):
    sheets = {title: [["Title", "A bay"], ["Year", "1990s"]], "1990": [["moss", "vole"]]}
    assert links(read_web(workbook(tmp_path / "web.xlsx", **sheets))) == {("moss", "vole"): 1}


def test_a_predator_merged_down_a_list_has_every_link(tmp_path, links):
    diets = {("moss", "vole"): 1, ("vole", "owl"): 0.75, ("wren", "owl"): 0.25}
    table = pd.Series(diets, name="weight").rename_axis(["prey", "predator"]).swaplevel()
    table.to_excel(tmp_path / "web.xlsx")
    assert openpyxl.load_workbook(tmp_path / "web.xlsx").active.merged_cells.ranges
    assert links(read_web(tmp_path / "web.xlsx")) == diets


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_edge_lists_as_networkx_writes_them(delimiter, tmp_path, links):
    graph = nx.DiGraph(
        [("moss", "vole", {"by": "day", "weight": np.float64(0.5)}), ("vole", "owl")]
    )
    nx.write_edgelist(graph, tmp_path / "web.txt", delimiter=delimiter)
    assert links(read_web(tmp_path / "web.txt")) == {("moss", "vole"): 0.5, ("vole", "owl"): 1}


def test_pairs_arrays_and_igraph_graphs(links):
    pairs = [("moss", "vole"), ("vole", "owl")]
    for source in (pd.DataFrame(pairs), np.array(pairs), igraph.Graph.TupleList(pairs, True)):
        assert list(links(read_web(source))) == pairs
    assert links(read_web(np.eye(3, k=1))) == {("0", "1"): 1, ("1", "2"): 1}


@pytest.mark.parametrize(
    ("form", "weight"),
    [
        ("0%", 7),
        ("0%_)", 7),
        ("0.0%;[Red]-0.0%", 7),
        ('0" %"', 0.07),
        ("0\\%", 0.07),
        ("0_%", 0.07),
    ],
)
def test_percentages_are_read_as_the_sheet_shows_them(form, weight, tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path / "web.xlsx", web=[["a", "b", 0.07]]))
    book.active["C1"].number_format = form
    book.save(tmp_path / "web.xlsx")
    assert read_web(tmp_path / "web.xlsx").weight.tolist() == [weight]


def test_a_formula_without_a_value_is_not_zero(tmp_path):
    path = workbook(tmp_path / "web.xlsx", web=[[None, "a", "b"], ["a", 0, "=1/2"], ["b", 1, 0]])
    with pytest.raises(InputError, match="'=1/2' is a formula with no saved result"):
        read_web(path)


@pytest.mark.parametrize(
    ("chunks", "message"), [([b'<!ENTITY a "b">'], "entity"), ([bytes(2**20)] * 257, "256 MB")]
)
def test_unsafe_workbooks_are_refused(chunks, message, tmp_path):
    path = workbook(tmp_path / "web.xlsx", web=[["a", "b"]])
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/extra.xml", "w") as part,
    ):
        part.writelines(chunks)
    with pytest.raises(InputError, match=message):
        read_web(path)


def test_reading_a_csv_imports_nothing_heavy():
    script = (
        "import sys; from fwlib.readers.webs import read_web; read_web(sys.argv[1]); "
        "print({'openpyxl', 'networkx', 'scipy', 'charset_normalizer'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script, EXAMPLE], text=True)
    assert output.strip() == "set()"


@pytest.mark.parametrize(
    ("text", "flip"),
    [
        (",vole,owl\nmoss,1,0\nvole,0,.6\nImport,0,.4\n", False),
        (",moss,vole,Import\nvole,1,0,0\nowl,0,.6,.4\n", True),
        ("Predator \\ prey,moss,vole,Import\nvole,1,0,\nowl,0,.6,.4\n", False),
        ("prey,predator,weight\nmoss,vole,1\nvole,owl,.6\nImport,owl,.4\n", False),
        ("predator,prey,weight\nvole,moss,1\nowl,vole,.6\nowl,Import,.4\n", False),
    ],
)
def test_imports_are_kept_beside_the_links(text, flip, saved, links):
    web = read_web(saved(text), flip=flip)
    assert links(web) == {("moss", "vole"): 1, ("vole", "owl"): 0.6}
    assert dict(zip(web.species, web.imports, strict=True)) == {"moss": 0, "vole": 0, "owl": 0.4}
    assert read_web(web, threshold=0.1).imports.tolist() == web.imports.tolist()
