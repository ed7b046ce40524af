"""Any web reads back from any form, and damaged bytes give a result or an InputError."""

import contextlib
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fwlib.errors import InputError
from fwlib.readers.names import mangled, tidy
from fwlib.readers.stressors import read_stressors, write_stressors
from fwlib.readers.stressors.traits import stressors_from_traits
from fwlib.readers.tables.write import write_csv, write_xlsx
from fwlib.readers.webs import read_web
from fwlib.webs.foodweb import web_from_matrix

EXAMPLE = Path(__file__).parents[2] / "data" / "example"
AWKWARD = ["NA", "001", "17", "=1+1", "-x", "'@y", 'a "b", c', "x;y", "<b>&", "Épi", "鱈", "name"]
NAMES = st.sampled_from(AWKWARD) | st.text("abcXYZé (),.-", min_size=1, max_size=8).map(tidy)
LABELS = st.lists(NAMES.filter(bool), min_size=2, max_size=7, unique_by=mangled)


@st.composite
def webs(draw):
    species = draw(LABELS)
    amounts = st.sampled_from([0, 0, 1, 2, 0.25, 17, 1e-7, 1234.5])
    cells = draw(st.lists(amounts, min_size=len(species) ** 2, max_size=len(species) ** 2))
    matrix = np.reshape(cells, (len(species), -1))
    matrix[0, 1] = 1
    return web_from_matrix(matrix, species)


def link_list(web):
    return nx.to_pandas_edgelist(web.to_networkx(), "resource", "consumer")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@given(webs())
def test_webs_read_back_from_memory_and_from_our_files(folder, links, web):
    write_csv(web.to_frame(), folder / "web.csv")
    write_xlsx({"web": web.to_frame()}, folder / "web.xlsx")
    nx.write_graphml(web.to_networkx(), folder / "web.graphml")
    files = [folder / f"web.{suffix}" for suffix in ("csv", "xlsx", "graphml")]
    for source in (web.to_frame(), web.to_networkx(), *files):
        again = read_web(source)
        assert (again.species, links(again)) == (web.species, links(web))
    assert links(read_web(link_list(web))) == links(web)


@given(
    web=webs().filter(lambda web: "'@y" not in web.species),  # needs our writer's guard
    as_list=st.booleans(),
    marks=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Diets\n\n"]),
    random=st.randoms(),
)
def test_webs_read_back_however_saved(
    folder, links, web, as_list, marks, encoding, end, title, random
):
    table = link_list(web) if as_list else web.to_frame()
    table = table[random.sample(list(table), table.shape[1])]
    text = title + table.to_csv(sep=marks[0], decimal=marks[1], index=not as_list)
    (folder / "saved.txt").write_bytes(end.join(text.splitlines()).encode(encoding))
    assert links(read_web(folder / "saved.txt")) == links(web)


@given(LABELS, LABELS, st.sampled_from([[1.0], [1.0, 0.5]]), st.randoms())
def test_stressor_tables_read_back(folder, species, stressors, intensities, random):
    rows = [
        (name, stressor, random.choice(["", "m", "bp"]), random.choice(intensities))
        for name in species
        for stressor in stressors
    ]
    table = read_stressors(
        pd.DataFrame(rows, columns=["species", "stressor", "effect", "intensity"])
    )
    for name in ("stressors.csv", "stressors.xlsx"):
        write_stressors(table, folder / name)
        pd.testing.assert_frame_equal(read_stressors(folder / name), table)


@pytest.fixture(scope="module")
def samples(folder):
    web = read_web(EXAMPLE / "diet.csv", threshold=0.5)
    write_csv(link_list(web), folder / "list.csv")
    write_xlsx({"web": link_list(web)}, folder / "list.xlsx")
    nx.write_graphml(web.to_networkx(), folder / "list.graphml")
    nx.write_pajek(nx.DiGraph(web.to_networkx().edges), folder / "list.net")
    paths = [*sorted(EXAMPLE.glob("*.csv")), *sorted(folder.glob("list.*"))]
    paths += sorted((Path(__file__).parent / "awkward").iterdir())
    return [path.read_bytes() for path in paths]


JUNK = st.binary(max_size=4) | st.sampled_from([b",", b"\n", b'"', b"\t", b"-", b"\xff\xfe"])


@pytest.mark.parametrize("reader", [read_web, read_stressors, stressors_from_traits])
@given(
    which=st.integers(0, 99),
    edits=st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 9, 9999]), JUNK), max_size=5),
)
def test_damaged_files_never_give_a_traceback(folder, samples, reader, which, edits):
    data = samples[which % len(samples)]
    for where, length, junk in edits:
        at = int(where * len(data))
        data = data[:at] + junk + data[at + length :]
    (folder / "damaged").write_bytes(data)
    with contextlib.suppress(InputError):
        reader(folder / "damaged")  # any other exception fails the test
