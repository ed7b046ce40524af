"""A networkx graph as entries. Its edges' attributes are read like the columns of a link list."""

import re
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fwlib.readers.messages import Notes, counted, quoted
from fwlib.readers.names import distinct_labels, tidy
from fwlib.readers.tables.grid import Grid, rows_grid
from fwlib.readers.tables.numeric import is_nothing, value_marks
from fwlib.readers.tables.table import Table, table_under
from fwlib.readers.webs.interactions import feeding_links, other_columns, weight_column
from fwlib.readers.webs.reading import Entries, Options
from fwlib.readers.webs.vocabulary import BOUNDARY, bare_word

NAME_KEYS = ("name", "label", "species", "taxon")
# A node's ECO type, in Pajek's food webs and the graphs made from them.
LIVING = "1"
NOT_LIVING = "2"
OUTSIDE = {"3": "Input", "4": "Output", "5": "Respiration"}


def read_graph(graph: Any, options: Options, notes: Notes, layout: str = "graph") -> Entries:
    """The entries of a directed graph, whose nodes are told apart by id."""
    notes.check_size(species=len(graph), links=graph.number_of_edges())
    if not len(graph):
        raise notes.error("has no nodes. Check that the web was saved or exported.")
    if not graph.is_directed():
        raise notes.error(
            "is undirected, so it does not say who eats whom. "
            'Make it directed (a DiGraph, edgedefault="directed" or *Arcs), prey to predator.'
        )
    species, names = _node_names(graph, layout, notes)
    types = [tidy(eco) for _, eco in graph.nodes(data="ECO")]
    names = [
        name if BOUNDARY.fullmatch(bare_word(name)) else OUTSIDE.get(eco, name)
        for name, eco in zip(names, types, strict=True)
    ]

    position = {node: k for k, node in enumerate(graph)}
    pairs = [[position[source], position[target]] for source, target in graph.edges()]
    ends = np.array(pairs, dtype=np.intp).reshape(-1, 2)
    grid = _edge_grid(graph, notes)
    grid.place = lambda i: "edge from {} to {}".format(*(quoted(names[k]) for k in ends[i - 1]))
    edges = table_under(grid, 0)
    columns = other_columns(edges, [0], options)
    feeding = feeding_links(edges, columns, ends=["from", "to"])
    ends_kept = ends[feeding.links.rows - 1]
    ends_kept[feeding.backwards] = ends_kept[feeding.backwards, ::-1]
    return Entries(
        species,
        names,
        first=ends_kept[:, 0],
        second=ends_kept[:, 1],
        weight=_weights(feeding.links, weight_column(edges, columns, options.weight)),
        layout=layout,
        ends=("edge sources", "edge targets"),
        predator_first=feeding.predator_first,
        non_living=[label for label, eco in zip(species, types, strict=True) if eco == NOT_LIVING],
        living=[label for label, eco in zip(species, types, strict=True) if eco == LIVING],
    )


def _node_names(graph: Any, layout: str, notes: Notes) -> tuple[list[str], list[str]]:
    """The species' labels and full names. Ids that only count the nodes give way to the names."""
    ids = [tidy(node) for node in graph]
    if "" in ids or len(set(ids)) < len(ids):
        clash = next(id_ for k, id_ in enumerate(ids) if not id_ or id_ in ids[:k])
        raise notes.error(f"the node id {quoted(clash)} is empty or repeated. Rename the node.")
    given = [tidy(_name(data)) for _, data in graph.nodes(data=True)]
    names = [name or id_ for name, id_ in zip(given, ids, strict=True)]
    from_food_web = layout == "graph" and all(
        isinstance(node, str) and list(data) == ["name"] for node, data in graph.nodes(data=True)
    )
    if from_food_web or not all(re.fullmatch(r"n?(0|[1-9]\d*)", id_) for id_ in ids):
        return ids, names
    labels = distinct_labels(given, ids)
    shared = (name for name, label in zip(names, labels, strict=True) if name != label)
    notes.mention("nodes that share a name stay apart", shared, 3)
    return labels, labels


def _edge_grid(graph: Any, notes: Notes) -> Grid:
    """A header, and a row of attributes for each edge. The first column is a placeholder."""
    defaults = graph.graph.get("edge_default") or {}
    edges = [defaults | data for *_, data in graph.edges(data=True)]
    keys = list(dict.fromkeys(key for data in edges for key in data))
    rows = (["edge", *(str(data.get(key, "")) for key in keys)] for data in edges)
    return rows_grid(enumerate([["edge", *map(str, keys)], *rows]), "", notes)


def _weights(edges: Table, column: int | None) -> NDArray[np.float64]:
    """Each edge's weight, which is 1 if it has none."""
    if column is None:
        return np.ones(len(edges.rows))
    weights = edges.numbers([column], blank=1, interpret=partial(value_marks, edges.grid))[:, 0]
    if edges.header[column].lower() != "weight":
        edges.notes.tell(f"weights from {quoted(edges.header[column])}")
    n_missing = sum(map(is_nothing, edges.cells(column)))
    if n_missing:
        edges.notes.warn(f"no weight on {counted(n_missing, 'edge')}, so it is 1.")
    return weights


def _name(data: dict[Any, Any]) -> Any:
    lowered = {str(key).lower(): value for key, value in data.items() if value is not None}
    return next((lowered[key] for key in NAME_KEYS if key in lowered), "")
