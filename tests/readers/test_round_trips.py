"""Random webs, written in every accepted layout, read back with the same links and weights."""

import itertools
import json
import re
import zlib

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fwlib.errors import InputError
from fwlib.readers.webs import read_web

NAMES = np.array(
    [
        *("Trout", "Perch", "Eel", "Dipper", "Midges", "Mayflies", "Pond snail", "Shrimps"),
        *("Épinoche", "Cod (adult)", "Gammarus sp.", "Newt", "Heron", "Leech", "Daphnia", "Roach"),
    ]
)
SHARED = (0, 1, 4)  # how many species are on both axes
AMOUNTS = {
    "binary": lambda rng, shape: np.ones(shape),
    "percent": lambda rng, shape: 5.0 * rng.integers(1, 13, shape),
    "counts": lambda rng, shape: 1.0 * rng.integers(1, 6, shape),
    "fractions": lambda rng, shape: rng.integers(1, 1000, shape) / 1000,
}


def random_diets(rng, shared, amounts):
    """Prey in rows and predators in columns, with a link in each, and a prey that eats nothing."""
    names = rng.permutation(NAMES).tolist()
    both, rest = names[:shared], names[shared:]
    prey = both + rest[: rng.integers(1 + (not shared), 6)]
    predators = both + rest[6 : 6 + rng.integers(max(2 - shared, 0), 6)]
    shape = len(prey), len(predators)
    linked = rng.random(shape) < rng.uniform(0.2, 1)
    linked[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])] = True
    linked[rng.integers(shape[0], size=shape[1]), np.arange(shape[1])] = True
    table = pd.DataFrame(linked * AMOUNTS[amounts](rng, shape), prey, predators)
    return table.iloc[rng.permutation(shape[0]), rng.permutation(shape[1])]


def species(table):
    return list(dict.fromkeys([*table.index, *table.columns]))


def square(table):
    return table.reindex(index=species(table), columns=species(table), fill_value=0.0)


def numbered(table):
    number = {name: k + 1 for k, name in enumerate(species(table))}
    return table.rename(index=number, columns=number)


def edges(table, *headings):
    rows = [(a, b, w) for (a, b), w in table.stack().items() if w]
    return pd.DataFrame(rows, columns=list(headings or ("prey", "predator", "weight")))


def csv(table, **options):
    return table.to_csv(float_format="%g", **options)


def plain(table, **options):
    return csv(table, index=False, **options)


def as_ecopath(table):
    full = numbered(square(table)).loc[:, lambda diets: diets.any()]
    lines = [[k + 1, name, *full.iloc[k]] for k, name in enumerate(species(table))]
    lines += [["", "Import", *0 * full.sum()], ["", "Sum", *full.sum()]]
    return plain(pd.DataFrame(lines, columns=["", "Prey \\ predator", *full.columns]))


def with_codes(table):
    code = {name: f"G{chr(65 + k)}" for k, name in enumerate(species(table))}
    full = square(table).rename(index=code, columns=code).loc[:, lambda diets: diets.any()]
    full.insert(0, "Description", species(table))
    return csv(full, index_label="Group", sep="\t")


def graphml(table):
    graph = nx.from_pandas_edgelist(edges(table, "a", "b", "flow"), "a", "b", True, nx.DiGraph)
    return "\n".join(nx.generate_graphml(graph))


def pajek(table):
    nodes = "".join(f'{k + 1} "{name}"\n' for k, name in enumerate(species(table)))
    arcs = plain(edges(numbered(table)), header=False, sep=" ")
    return f"% a pond\n*Vertices {len(species(table))}\n{nodes}*Arcs\n{arcs}"


def scor(table):
    size, flows = len(species(table)), edges(numbered(table)).itertuples(index=False)
    lines = ["A pond", f"{size:3}{size:3}", *species(table), "  1 1.0", *[" -1"] * 4]
    return "\n".join([*lines, *(f"{a:3}{b:3} {w:.6E}" for a, b, w in flows), " -1 -1"])


def mangal(table):
    listed = edges(table, "node_to", "node_from", "value").assign(type="predation")
    return csv(listed.rename_axis("id").iloc[:, [1, 0, 3, 2]])


def web_of_life(table):
    return edges(table, "species1", "species2", "connection_strength").assign(network_name="FW")


NAMED = {
    "matrix": csv,
    "a word in the corner": lambda t: csv(t, index_label="prey"),
    "no corner": lambda t: csv(t, index_label=False),
    "blanks for zeros": lambda t: csv(t.replace(0, np.nan), index_label="Diet"),
    "NA for zeros": lambda t: csv(t.replace(0, np.nan), na_rep="NA"),
    "decimal commas": lambda t: re.sub(r"(\d)\.(\d)", r"\1,\2", csv(t, sep=";")),
    "titles": lambda t: "Stomach contents\nYear,1990\n\n" + csv(t, index_label="Pond"),
    "row numbers": lambda t: csv(t.rename_axis("prey").reset_index()),
    "totals": lambda t: csv(pd.concat([t, t.sum().to_frame("Total").T])),
    "columns about species": lambda t: csv(t.assign(IsAlive=1, Export=0.5, Respiration=20)),
    "predators in rows": lambda t: csv(t.T, index_label="Predator \\ prey"),
    "square": lambda t: csv(square(t)),
    "names above only": lambda t: plain(square(t)),
    "names above row numbers": lambda t: csv(square(t).reset_index(drop=True)),
    "names beside only": lambda t: csv(square(t), header=False),
    "Ecopath": as_ecopath,
    "codes and descriptions": with_codes,
    "list": lambda t: plain(edges(t)),
    "list, predator first": lambda t: csv(edges(t, "resource", "consumer", "flow").iloc[:, ::-1]),
    "list, bare": lambda t: plain(edges(t), header=False, sep="\t"),
    "list, unknown headings": lambda t: plain(edges(t, "victim", "hunter", "amount")),
    "list, with verbs": lambda t: plain(edges(t, "target", "source", "n").assign(type="eats")),
    "Mangal": mangal,
    "Web of Life": lambda t: plain(web_of_life(t)),
    "Web of Life, JSON": lambda t: json.dumps(web_of_life(t).to_dict("records")),
    "GraphML": graphml,
    "Pajek": pajek,
    "SCOR": scor,
}
NUMBERED = {
    "numbered": lambda t: csv(numbered(t)),
    "ECOWeB": lambda t: csv(numbered(t), index_label="213", sep=" "),
    "bare square": lambda t: plain(square(t), header=False, sep=" "),
    "R's square": lambda t: plain(numbered(square(t)).add_prefix("V")),
    "R's square, with row numbers": lambda t: csv(numbered(square(t)).add_prefix("V")),
    "numbered list": lambda t: plain(edges(numbered(t)), header=False, sep=" "),
}


def cases(name, repeats):
    """Each table, its text in the layout ``name``, and the links that it should give."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    for shared, amounts, _ in itertools.product(SHARED, AMOUNTS, range(repeats)):
        table = random_diets(rng, shared, amounts)
        named = edges(numbered(table) if name in NUMBERED else table)
        yield (
            (NAMED | NUMBERED)[name](table),
            {(str(a), str(b)): w for a, b, w in named.to_numpy(object)},
        )


def named_links(web):
    ends = zip(web.prey, web.predator, web.weight, strict=True)
    return {(web.names[i], web.names[j]): weight for i, j, weight in ends}


@pytest.mark.parametrize("name", NAMED)
def test_named_webs_read_back(name, saved):
    for text, expected in cases(name, 2):
        assert named_links(read_web(saved(text))) == expected, text


@pytest.mark.parametrize("name", NUMBERED)
def test_numbered_webs_read_back_or_name_the_option_that_settles_them(name, saved):
    layout = "links" if "list" in name else "square" if "square" in name else "matrix"
    for text, expected in cases(name, 4):
        assert named_links(read_web(saved(text), layout=layout)) == expected, text
        try:
            assert named_links(read_web(saved(text))) == expected, text
        except InputError as error:
            assert f"(--layout {layout})" in str(error), text
