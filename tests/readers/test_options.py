"""Every guess can be overruled, and a table that reads two ways is refused."""

import shlex

import networkx as nx
import pytest

from fwlib.errors import InputError
from fwlib.readers.webs import read_web

CHAIN = {("moss", "vole"): 2, ("vole", "owl"): 3}


def test_a_table_that_reads_two_ways_names_both(saved, links):
    path = saved("id,prey,Trout\n1,Midges,45\n2,Snails,55\n")
    with pytest.raises(InputError, match=r"\(--layout matrix\), or as .* \(--layout links\)"):
        read_web(path)
    matrix, listed = (links(read_web(path, layout=layout)) for layout in ("matrix", "links"))
    assert matrix == {("Midges", "Trout"): 45, ("Snails", "Trout"): 55}
    assert listed == {("1", "Midges"): 45, ("2", "Snails"): 55}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("prey,predator,mass,n\nmoss,vole,2,9\nvole,owl,3,9\n", {"weight": "Mass"}),
        ("prey,predator,weight,flow\nmoss,vole,7,2\nvole,owl,0,3\n", {"ignore": "weight"}),
        ("victim,hunter,site,g\nmoss,vole,A,2\nvole,owl,A,3\n", {"layout": "links", "weight": "g"}),
        ("line,victim,hunter,g\n7,moss,vole,2\n8,vole,owl,3\n", {"ignore": "line"}),
        ("prey,predator,n\nmoss,vole,2\nvole,owl,3\nvole,cat,1\n", {"ignore": ["Cat"]}),
        ("web,prey,predator,n\nA,moss,vole,2\nB,vole,owl,3\n", {"ignore": "web"}),
        ("from,to,type,n\nmoss,vole,visits,2\nvole,owl,visits,3\n", {"ignore": "type"}),
        ("predator,prey,n\nmoss,vole,2\nvole,owl,3\n", {"prey_first": True}),
        (",vole,owl,Depth\nmoss,2,0,?\nvole,0,3,4\nMean,1,1,2\n", {"ignore": "Depth, Mean"}),
        (',vole,owl,"cat, old"\nmoss,2,0,0\nvole,0,3,4\n', {"ignore": '"cat, old"'}),
        (",,1,2,3\n1,cat,0,0,0\n2,vole,1,0,3\n3,owl,0,0,0\n4,moss,0,2,0\n", {"ignore": "cat"}),
        (",1,2,3\nmoss,0,2,0\nvole,0,0,3\nowl,0,0,0\n", {"layout": "square"}),
        (",M,V,O\nmoss,0,2,0\nvole,0,0,3\nowl,0,0,0\n", {"layout": "square"}),
    ],
)
def test_options_overrule_the_guess(text, options, saved, links):
    web = read_web(saved(text), **options)
    assert links(web) == CHAIN
    assert len(web) == 3


def test_edge_attributes_are_read_like_columns(links):
    graph = nx.DiGraph()
    graph.add_edge("moss", "vole", flow=7, grams=2, type="herbivory", strength="high")
    graph.add_edge("vole", "owl", flow=0, grams=3, type="predation", strength="low")
    graph.add_edge("moss", "owl", flow=1, grams=1, type="facilitation")
    web = read_web(graph)
    assert links(web) == {("moss", "vole"): 7}
    assert "edge attributes not used: 'grams', 'strength'" in web.notes[1]
    assert links(read_web(graph, weight="grams")) == CHAIN
    graph.add_edge("moss", "vole", flow=-7)
    with pytest.raises(InputError, match="edge from 'moss' to 'vole': '-7' is negative"):
        read_web(graph)


def test_an_edge_may_weigh_a_trace(links):
    graph = nx.DiGraph([("moss", "vole", {"weight": "<0.1"}), ("vole", "owl", {"weight": 3})])
    assert links(read_web(graph)) == {("moss", "vole"): 0.05, ("vole", "owl"): 3}


def test_the_option_in_a_warning_works_as_it_is_typed(saved, links):
    path = saved(
        'prey,predator\nworm,"Detritus, fine"\nworm,Tom\'s debris\n"Detritus, fine",worm\n'
    )
    _, names = shlex.split(read_web(path).notes[-1].rpartition("use ")[2].removesuffix("."))
    assert links(read_web(path, non_living=names)) == {("Detritus, fine", "worm"): 1}
    assert len(read_web(read_web(path), non_living=names).prey) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "list"}, "Use one of 'matrix', 'links', 'square'"),
        ({"layout": "square"}, "'predator' is not a number"),
        ({"weight": "mas"}, "Give one of 'mass'"),
        ({"weight": "mass", "layout": "matrix"}, "column of a link list"),
        ({"ignore": "voles"}, "--ignore names 'voles'.*Did you mean 'vole'"),
        ({"non_living": "mud"}, "--non-living names 'mud'"),
        ({"ignore": "moss,vole"}, "no species is left"),
        ({"flip": True, "prey_first": True}, "contradict"),
    ],
)
def test_options_that_cannot_apply_are_refused(options, message, saved):
    with pytest.raises(InputError, match=message):
        read_web(saved("prey,predator,mass\nmoss,vole,2\n"), **options)


def test_mangals_graphs_have_the_predator_first(links):
    graph = nx.DiGraph()
    graph.add_edge("vole", "moss", type="herbivory", attr_id=7, value=2)
    graph.add_edge("owl", "vole", type="predation", attr_id=7, value=3)
    assert links(read_web(graph)) == CHAIN
