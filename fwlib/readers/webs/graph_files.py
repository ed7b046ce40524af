"""GraphML, Pajek, SCOR and MatrixMarket files as networkx graphs."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

import networkx as nx

from fwlib.errors import InputError
from fwlib.readers.messages import Notes, quoted
from fwlib.readers.names import tidy
from fwlib.readers.tables.delimited import split_words
from fwlib.readers.tables.encoding import refuse_entities
from fwlib.readers.tables.numeric import is_number
from fwlib.readers.tables.parts import Request, choose_part, ignore_sheet
from fwlib.readers.tables.source import Document
from fwlib.readers.webs.graphs import LIVING, NOT_LIVING

HEXADECIMAL = re.compile(r"(?<=>)-?0x[\da-f.]+p[+-]\d+(?=</data>)")
SINGLE_QUOTED = re.compile(r"(?<!\S)'(.*?)'(?!\S)")
PAJEK_SECTION = re.compile(r"vertices|(arcs|edges)(list)?|matrix")  # the parts of one network
PAJEK_STYLE = re.compile(r"box|ellipse|diamond|triangle|cross|empty|[ibl]c|[xy]_fact|s_size|shape")
SCOR_SIZES = re.compile(r" *(\d+[ \t]+\d+|\d{6})\b")
SCOR_END = re.compile(r"\s*-1\b")
SCOR_LISTS = ("biomasses", "imports", "exports", "respirations", "flows")


@dataclass
class Block:
    """A network, partition or model among the several of a file, with its lines' numbers."""

    kind: str
    title: str
    lines: list[tuple[int, str]] = field(default_factory=list)


def parse_graph(document: Document, request: Request) -> Any:
    """The networkx graph of a document; of several, the one that is requested."""
    kind, text, notes = document
    if kind == "Pajek":
        return _pajek(text, request, notes)
    if kind == "SCOR":
        models = _scor_models(text)
        return _scor(models[choose_part([model.title for model in models], request, notes)], notes)
    ignore_sheet(request, notes)
    if kind == "GraphML":
        return _graphml(text.lstrip(), notes)
    if kind == "MatrixMarket":
        return _matrix_market(text, notes)
    raise notes.error(f"is {kind}, not GraphML or a table. Export the web as GraphML or CSV.")


def _graphml(xml: str, notes: Notes) -> Any:
    refuse_entities(xml, notes)
    notes.check_size(species=xml.count("<node "), links=xml.count("<edge "))
    n_graphs = len(re.findall(r"<graph[\s>]", xml))
    if n_graphs > 1:
        raise notes.error(f"holds {n_graphs} graphs or groups. Export one web, ungrouped.")
    if not re.search(r"<graphml[^>]*xmlns=", xml):
        xml = xml.replace("<graphml", f'<graphml xmlns="{nx.GraphMLReader.NS_GRAPHML}"', 1)
    # graph-tool has types of its own, and writes numbers in hexadecimal.
    xml = re.sub(r'attr\.type="(vector_\w+|short|python_object)"', 'attr.type="string"', xml)
    with notes.parsing("is not valid GraphML", "Export it again."):
        return nx.parse_graphml(HEXADECIMAL.sub(lambda found: str(float.fromhex(found[0])), xml))


def _matrix_market(text: str, notes: Notes) -> Any:
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    data = f"%%{text.lstrip('%')}".encode()  # some collections write one percent sign
    with notes.parsing("is not a square MatrixMarket matrix", "Save it as a link list."):
        size, _, links, *_, symmetry = mminfo(io.BytesIO(data))
        notes.check_size(species=size, links=links)
        kind = nx.MultiDiGraph if symmetry == "general" else nx.Graph
        graph = nx.from_scipy_sparse_array(coo_array(mmread(io.BytesIO(data))), create_using=kind)
    return nx.convert_node_labels_to_integers(graph, first_label=1)


def _pajek(text: str, request: Request, notes: Notes) -> Any:
    """One network, with its ECO types.

    networkx's own parser stops at a comment or a partition, and merges nodes by name.
    """
    blocks = _pajek_blocks(text)
    networks = [block for block in blocks if block.kind == "network" and block.lines] or blocks[:1]
    titles = [network.title or str(k) for k, network in enumerate(networks, 1)]
    chosen = choose_part(titles, request, notes)
    graph = _pajek_graph(networks[chosen], notes)

    # A partition is titled "ECO types / name". Without the name, they go in the networks' order.
    partitions = [b for b in blocks if b.kind == "partition" and "eco types" in b.title.lower()]
    own = [b for b in partitions if b.title.partition("/")[2].strip() == networks[chosen].title]
    if len(own) != 1 and len(partitions) == len(networks):
        own = [partitions[chosen]]
    for partition in own[:1]:
        types = [word for _, line in partition.lines[1:] for word in line.split()]
        if len(types) == len(graph):
            nx.set_node_attributes(graph, dict(enumerate(types, 1)), "ECO")
        else:
            notes.warn("its ECO types are not one for each vertex, so are not used.")
    return graph


def _pajek_blocks(text: str) -> list[Block]:
    """The networks, partitions and vectors of a project file, without comments."""
    blocks = [Block("network", "")]
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        heading = re.match(r"\*(\w+)\s*(.*)", line)
        if heading and not PAJEK_SECTION.fullmatch(heading[1].lower()):
            blocks.append(Block(heading[1].lower(), tidy(heading[2]).strip('"')))
        elif heading or (blocks[-1].lines and line and line[0] not in "%#"):
            blocks[-1].lines.append((number, line))
    return blocks


def _pajek_graph(network: Block, notes: Notes) -> Any:
    """The vertices and arcs of one network, in any of Pajek's three ways of listing arcs."""
    graph = nx.MultiDiGraph()
    section = ""
    relation = ""  # as in: *Arcs :1 "eats"
    matrix_row = 0
    first_mode = 0  # of a two-mode network, the vertices that have rows and no columns
    for number, line in network.lines:
        quoted_line = line if '"' in line else SINGLE_QUOTED.sub(r'"\1"', line)
        words = split_words(quoted_line)
        with _line_of("Pajek", number, line, notes):
            if line.startswith("*"):
                section = words[0].lower()
                relation = words[-1] if ":" in line and len(words) > 2 else ""
                matrix_row = 0
                if section == "*vertices":
                    notes.check_size(species=int(words[1]))
                    graph.add_nodes_from(range(1, int(words[1]) + 1))
                    first_mode = int(next(filter(str.isdigit, words[2:3]), 0))
            elif section.startswith("*edges"):
                return graph.to_undirected()
            elif section == "*vertices":
                more = [] if '"' in quoted_line else takewhile(_is_part_of_name, words[2:])
                graph.nodes[int(words[0])]["name"] = " ".join([*words[1:2], *more])
            elif section in ("*arcs", "*arcslist"):
                _add_arcs(graph, words, section == "*arcslist", relation)
            else:
                matrix_row += 1
                for target, value in zip(list(graph)[first_mode:], words, strict=True):
                    if float(value):
                        _add_edge(graph, matrix_row, target, weight=value, relation=relation)
    return graph


def _add_arcs(graph: Any, words: list[str], is_list: bool, relation: str) -> None:
    """Add a line of Pajek: a source and its targets, or else a source, a target and a weight."""
    if is_list:
        for target in words[1:]:
            _add_edge(graph, words[0], target, relation=relation)
    else:
        weight = "".join(word for word in words[2:3] if not word.isalpha())  # not a style
        _add_edge(graph, words[0], words[1], weight=weight, relation=relation)


def _is_part_of_name(word: str) -> bool:
    """Whether a word goes on with a name that has no quotes, and is not a coordinate or style."""
    return not (is_number(word) or PAJEK_STYLE.fullmatch(word))


def _scor_models(text: str) -> list[Block]:
    """A model is a title, the numbers of all and of living groups, their names, and five lists."""
    lines = text.split("\n")
    models = [Block("model", tidy(lines[0]) or "1")]
    lists_ended = 0
    for number, line in enumerate(lines[1:], 2):
        if lists_ended < len(SCOR_LISTS):
            models[-1].lines.append((number, line))
            lists_ended += bool(SCOR_END.match(line))
        elif SCOR_SIZES.match(line) and re.search(
            r"[^\W\d]{2}", "".join(lines[number : number + 1])
        ):
            title = "" if SCOR_END.match(lines[number - 2]) else tidy(lines[number - 2])
            models.append(Block("model", title or str(len(models) + 1), [(number, line)]))
            lists_ended = 0
    return models


def _scor(model: Block, notes: Notes) -> Any:
    """One model's groups and flows. Its imports come from a node 0."""
    (_, sizes), *lines = model.lines
    counts = re.findall(r"\d+", sizes)[:2]
    n_groups, n_living = map(int, counts if len(counts) > 1 else _fixed_width(counts[0]))
    notes.check_size(species=n_groups)
    graph = nx.MultiDiGraph()
    for k, (_, name) in enumerate(lines[:n_groups], 1):
        graph.add_node(k, name=name, ECO=LIVING if k <= n_living else NOT_LIVING)
    graph.add_node(0, name="Import")
    lists = iter(SCOR_LISTS)
    current = next(lists)
    for number, line in lines[n_groups:]:
        words = line.partition("\\")[0].replace("D", "E").split()  # Fortran writes 1D+02 too
        with _line_of("SCOR", number, line, notes):
            if SCOR_END.match(line):
                current = next(lists, "")
            elif words and current == "imports":
                _add_edge(graph, 0, words[0], weight=words[1])
            elif words and current == "flows":
                source, target = words[:2] if len(words) > 2 else _fixed_width(words[0])
                _add_edge(graph, source, target, weight=words[:3][-1])
    if not any(source for source, _ in graph.edges()):
        raise notes.error("is SCOR, but ends before its flows. End each of its five lists with -1.")
    return graph


def _fixed_width(digits: str) -> tuple[str, str]:
    """Two numbers of three columns each, which touch when the second is 100 or more."""
    return digits[:-3], digits[-3:]


def _add_edge(graph: Any, source: str | int, target: str | int, **data: str) -> None:
    if int(source) not in graph or int(target) not in graph:
        raise ValueError(source, target)
    graph.add_edge(int(source), int(target), **data)


@contextmanager
def _line_of(kind: str, number: int, line: str, notes: Notes) -> Iterator[None]:
    """Turn a failure to parse this line into an error that shows it."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, ValueError):
        problem = f"is not valid {kind}, or names a group that is not listed. Correct it."
        raise notes.error(f"{quoted(line.strip())} {problem}", f"line {number}") from None
