"""Python and the command line agree to the bit."""

import csv
import json
import shlex
from pathlib import Path

import bat_mcs
import networkx
import numpy
import pandas
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::bat_mcs.Note")

BACKBONE = "configs/networks/backbone.gml"
METRO = "configs/networks/metro.csv"
ENDS = ["Westport", "Marsh"]
EXCHANGES = ["Exchange North", "Exchange South"]
PLANNED = {"rate_per_km": 0.003, "sources": EXCHANGES, "group_column": "duct"}
PLANNED_FLAGS = ["--rate-per-km", 0.003, "--from", *EXCHANGES, "--all-terminals", "--group-column", "duct"]
DUCTS = "configs/networks/metro-ducts.csv"


def figures(fields, *others):
    return {name: value for name, value in fields.items() if name not in ("seconds", "notes", *others)}


def column(rows, name):
    return [float(row[name]) for row in rows]


@pytest.mark.parametrize(
    ("network", "flags", "terminals", "options"),
    [
        (BACKBONE, "--terminals Westport Marsh", ENDS, {}),
        (BACKBONE, "--all-terminals --q 0.01 --node-p 0.999", "all", {"q": 0.01, "node_p": 0.999}),
        ("grid 6", "--p 0.9 --directed", None, {"p": 0.9, "directed": True}),
        ("grid 30", "--q 0.1 --seed 5 --rel-error 0.01", None, {"q": 0.1, "seed": 5, "rel_error": 0.01}),
        ("grid 6", "--q 0.1 --n-sim 100000", None, {"q": 0.1, "n_sim": 1e5}),
        ("grid 6", "--q 0.1 --delta 5 --n-sim 4096", None, {"q": 0.1, "delta": 5, "n_sim": 4096}),
        ("grid 8", "--q 0.1 --width 32 --rel-error 0.05", None, {"q": 0.1, "width": 32, "rel_error": 0.05}),
        ("cube 5", "--q 0.01 --method rare --n-sim 2048", None, {"q": 0.01, "method": "rare", "n_sim": 2048}),
        ("grid 4", "--q 0.01 --capacity 10 --demand 20", None, {"q": 0.01, "capacity": 10, "demand": 20}),
        ("grid 4", "--mtbf 2y --mttr 5h", None, {"mtbf": "2y", "mttr": "5h"}),
        ("grid 4", "--capacity 0:0.25 2:0.75 --demand 3", None, {"capacity": {0: 0.25, 2: 0.75}, "demand": 3}),
    ],
)
def test_an_answer(runner, network, flags, terminals, options):
    expected = runner.json("solve", network, *shlex.split(flags))
    assert figures(bat_mcs.solve(network, terminals, **options).to_dict()) == figures(expected)


def test_a_graph_is_solved_as_its_file_is(runner):
    graph = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(20, 20))
    for edge, q in zip(graph.edges, numpy.random.default_rng(1).uniform(0.05, 0.2, graph.size()), strict=True):
        graph.edges[edge]["q"] = float(q)
    networkx.write_graphml(graph, "grid.graphml")
    expected = runner.json("solve", "grid.graphml", "--terminals", 0, 399, "--rel-error", 0.01)
    answer = bat_mcs.solve(graph, [0, 399], rel_error=0.01)
    assert not answer.exact
    assert figures(answer.to_dict(), "read_as", "terminals") == figures(expected, "read_as", "terminals")


def test_rates_groups_and_sources(runner):
    expected = runner.json("solve", METRO, *PLANNED_FLAGS, "--groups", DUCTS)
    assert expected["outages_per_year"] > 0
    for network in (METRO, pandas.read_csv(METRO)):
        answer = bat_mcs.solve(network, "all", groups=DUCTS, **PLANNED)
        assert figures(answer.to_dict(), "read_as") == figures(expected, "read_as")


def test_importance(runner):
    expected = runner.rows("solve", METRO, *PLANNED_FLAGS, "--groups", DUCTS, "--importance")
    found = bat_mcs.solve(METRO, "all", groups=DUCTS, importance=True, **PLANNED).importance
    by_place = {(row.kind, row.index): row for row in found}
    assert len(found) == len(expected)
    for row in expected:
        own = by_place[row["kind"], int(row["index"])]
        assert own.component == ((row["source"], row["target"]) if own.kind == "arc" else row["source"])
        assert all(own[name] == float(row[name]) for name in ("p", "birnbaum", "criticality", "risk_reduction"))


def test_a_curve(runner):
    lines = runner("solve", "grid 5", "--q", 0.1, 0.01, 0.001, "--json").splitlines()
    found = bat_mcs.solve_curve("grid 5", q=numpy.array([0.1, 0.01, 0.001]))
    assert [figures(it.to_dict()) for it in found] == [figures(json.loads(line)) for line in lines]


@pytest.mark.parametrize(
    ("flags", "options"),
    [([], {}), (["--from", *ENDS], {"sources": ENDS}), (["--among", *ENDS, "Garth"], {"among": [*ENDS, "Garth"]})],
)
def test_pairs(runner, flags, options):
    expected = runner.rows("pairs", BACKBONE, *flags, "--out")
    found = bat_mcs.pairs(BACKBONE, **options)
    assert [(it.source or "", it.target) for it in found] == [(it["source"], it["target"]) for it in expected]
    for name in ("reliability", "unreliability", "downtime_minutes_per_year"):
        assert column(found, name) == column(expected, name)


def test_cuts(runner):
    arguments = ["cuts", BACKBONE, "--terminals", *ENDS, "--node-q", 1e-4]
    expected, found = runner.rows(*arguments, "--out"), bat_mcs.cuts(BACKBONE, ENDS, node_q=1e-4)
    assert column(found, "probability") == column(expected, "probability")
    assert column(found, "order") == column(expected, "order")
    assert figures(found.summary).items() <= runner.json(*arguments).items()


def test_candidates(runner):
    links = "configs/networks/backbone-candidates.csv"
    expected = runner.json("solve", BACKBONE, "--all-terminals", "--candidates", links)["candidates"]
    for given in (links, pandas.read_csv(links)):
        found = bat_mcs.candidates(BACKBONE, "all", given)
        assert [figures(row, "saved_minutes_per_year") for row in found] == expected


def test_inspect(runner):
    assert figures(bat_mcs.inspect(BACKBONE, ENDS)) == figures(runner.json("inspect", BACKBONE, "--terminals", *ENDS))


def test_the_prepared_model(runner):
    expected = [runner.json("solve", "grid 5", "--q", q, "--method", "exact") for q in (0.1, 1e-9)]
    model = bat_mcs.prepare("grid 5")
    q = numpy.repeat([[0.1], [1e-9]], model.edge_count, axis=1)
    assert model.unreliability(q).tolist() == column(expected, "unreliability")
    assert model.reliability(q=q).tolist() == column(expected, "reliability")


def test_sweep_merge_and_compare(runner):
    runner("sweep", "configs/quick.toml", "--out", "theirs")
    expected = list(csv.DictReader(Path("theirs/summary.csv").read_text().splitlines()))
    for shard in range(2):
        bat_mcs.sweep("configs/quick.toml", f"shard{shard}", shard=f"{shard}/2")
    for found in (bat_mcs.sweep("configs/quick.toml", "ours"), bat_mcs.merge(["shard0", "shard1"], "joined")):
        assert [row.digest for row in found] == [row["digest"] for row in expected]
    assert bat_mcs.sweep("configs/quick.toml", "ours").summary.new_runs == 0
    verdict = bat_mcs.compare("theirs", "ours")
    assert not verdict.regression
    assert verdict == runner.json("compare", "theirs", "ours")
