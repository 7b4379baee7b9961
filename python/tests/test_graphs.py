"""Each kind of graph, against closed forms and brute force."""

import itertools
import math
import random

import bat_mcs
import igraph
import networkx
import numpy
import pandas
import pytest
from bat_mcs import solve
from pytest import approx

BRIDGE = [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]
BRIDGE_AT_90 = 2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5
CLASSES = [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph]


def brute_force(graph, source, target, q):
    total = 0.0
    for fails in itertools.product([False, True], repeat=len(q)):
        left = networkx.restricted_view(graph, [], list(itertools.compress(graph.edges, fails)))
        if not networkx.has_path(left, source, target):
            total += math.prod(own if failed else 1 - own for own, failed in zip(q, fails, strict=True))
    return total


@pytest.mark.filterwarnings("ignore::bat_mcs.Note")
@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("seed", range(6))
def test_networkx_matches_brute_force(kind, seed):
    rng, nodes = random.Random(seed), [1, "1", (0, 1), frozenset("x")]
    graph = kind()
    graph.add_nodes_from(rng.sample(nodes, 4))
    for _ in range(9):
        graph.add_edge(rng.choice(nodes), rng.choice(nodes), risk=rng.random())
    q = [graph.edges[edge]["risk"] for edge in graph.edges]
    expected = approx(brute_force(graph, 1, "1", q), rel=1e-12)
    assert solve(graph, [1, "1"], q="risk").unreliability == expected
    assert solve(graph, [1, "1"], q=dict(zip(graph.edges, q, strict=True))).unreliability == expected
    assert bat_mcs.prepare(graph, [1, "1"]).unreliability(q) == expected


@pytest.mark.parametrize(
    "graph",
    [
        BRIDGE,
        iter(BRIDGE),
        networkx.Graph(BRIDGE).edges,
        networkx.Graph(BRIDGE).edges(data=True),
        networkx.Graph([*BRIDGE, ("s", "t")]).edge_subgraph(BRIDGE),
        igraph.Graph.TupleList(BRIDGE),
        pandas.DataFrame(BRIDGE, columns=["From", "To"]),
        networkx.to_pandas_edgelist(networkx.Graph(BRIDGE)),
    ],
)
def test_each_container(graph):
    assert solve(graph, ["s", "t"], p=0.9).reliability == approx(BRIDGE_AT_90, rel=1e-14)


def test_igraph_keeps_direction_and_attributes():
    graph = igraph.Graph([(0, 1), (1, 2), (2, 0)], directed=True, edge_attrs={"p": [0.5, 0.25, 0.75]})
    assert solve(graph, [0, 2]).reliability == 0.125


def test_a_frame_keeps_its_integer_nodes_beside_floats():
    frame = pandas.DataFrame({"a": [1, 2], "b": [2, 3], "availability": [0.5, 0.25]})
    answer = solve(frame, [1, 3], source_column="a", target_column="b", importance=True)
    assert answer.reliability == 0.125
    assert {type(node) for row in answer.importance for node in row.component} == {int}


def test_a_third_item_must_be_named():
    links = [(0, 1, 0.25)]
    assert (solve(links, "all", p_column=3).reliability, solve(links, "all", q_column=3).reliability) == (0.25, 0.75)
    with pytest.raises(ValueError, match="p_column=3"):
        solve(links, "all")


@pytest.mark.parametrize("one", [1, 1.0, numpy.int64(1), numpy.float32(1)])
def test_integers_are_probabilities(one):
    assert solve(BRIDGE, "all", p=one).reliability == 1
    assert solve([(0, 1, {"p": one}), (1, 2, {"p": 0.5})], "all").reliability == 0.5
    assert solve([(0, 1, {"q": one}), (1, 2, {"q": 0})], "all").reliability == 0


def test_results_name_the_users_own_objects():
    class Site:
        def __str__(self):
            return "site"

    a, b, c = Site(), Site(), Site()
    graph = networkx.MultiGraph([(a, b, "east", {}), (a, b, "west", {}), (b, c, "only", {})])
    answer = solve(graph, [a, c], q=0.1, node_q={b: 0.01}, importance=True)
    assert answer.reliability == approx(0.99 * 0.9 * 0.99)
    assert answer.terminals == [a, c]
    assert {row.component for row in answer.importance} == {*graph.edges, b}
    assert answer.importance[0].component == (b, c, "only")
    found = bat_mcs.cuts(graph, [a, c], q=0.1)
    assert [row.edges for row in found] == [[(b, c, "only")], [(a, b, "east"), (a, b, "west")]]
    worst = bat_mcs.pairs(graph, q=0.1)[0]
    assert {worst.source, worst.target} == {a, c}
    best = bat_mcs.candidates(graph, [a, c], [(a, b), (a, c)], q=0.1)[0]
    assert (best.source, best.target, best.unreliability) == (a, c, approx(0.1 * (1 - 0.99 * 0.9)))


def test_groups_fail_together():
    ring = networkx.Graph()
    networkx.add_cycle(ring, range(4), q=0)
    duct = {"edges": [(0, 1), (0, 3)]}
    assert solve(ring, [0, 2], groups={"duct": {"q": 0.125, **duct}}).unreliability == 0.125
    answer = solve(ring, [0, 2], groups={"duct": {"mtbf_hours": 8750, "mttr_hours": 10, **duct}})
    assert (answer.unreliability, answer.outages_per_year) == approx((10 / 8760, 1))


def test_flows_take_numbers_and_levels():
    links = [(0, 1, {"capacity": 3, "p": 0.5}), (0, 1, {"capacity": {0: 0.25, 1: 0.25, 2: 0.5}})]
    found = bat_mcs.solve_curve(networkx.MultiDiGraph(links), [0, 1], demand=[1, 2, 4, 5])
    assert [answer.reliability for answer in found] == [0.875, 0.75, 0.375, 0.25]


def test_a_link_out_of_service_keeps_its_column_in_a_model():
    graph = networkx.Graph([(0, 1, {"in_service": False}), (0, 2, {"in_service": True}), (1, 2, {"in_service": True})])
    with pytest.warns(bat_mcs.Note, match="left out 1 link"):
        model = bat_mcs.prepare(graph, [0, 1])
    assert model.reliability(q=[0, 0.5, 0.75]) == 0.125


def test_a_network_that_is_read_is_not_changed_by_a_question():
    network = bat_mcs.read(BRIDGE, p=0.9)
    assert solve(network, ["s", "t"], p=dict.fromkeys(BRIDGE, 0.5), node_p={"a": 1}).reliability == 0.5
    assert solve(network, ["s", "t"]).reliability == approx(BRIDGE_AT_90)


def test_a_model_takes_any_layout_of_scenarios():
    model = bat_mcs.prepare(BRIDGE, ["s", "t"])
    q = numpy.random.default_rng(0).random((3, 700, 5))
    found = model.unreliability(q)
    assert found[2, 699] == approx(solve(BRIDGE, ["s", "t"], q=dict(zip(BRIDGE, q[2, 699], strict=True))).unreliability)
    assert (model.unreliability(numpy.asfortranarray(q[1])[::2]) == found[1, ::2]).all()
    assert model.unreliability(numpy.empty((0, 5))).shape == (0,)
