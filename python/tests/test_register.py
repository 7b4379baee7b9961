"""A planner's register: ids, events, and this year against last."""

import subprocess
import sys

import bat_mcs
import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::bat_mcs.Note")
NOW, BEFORE = (f"configs/networks/register-{year}" for year in (2026, 2025))
MINUTES = 525_600


@pytest.mark.parametrize("earlier", [f"{BEFORE}.toml", f"{BEFORE}.xlsx"])
def test_the_register_keeps_its_names(earlier):
    answer = bat_mcs.service(f"{NOW}.toml", budget=500, against=earlier, importance=True, title="Ours")
    assert [row.id for row in answer.design.rows] == answer.design.ids == ["OPT-G", "OPT-H", "OPT-K"]
    assert sum(row.cost for row in answer.design.rows) == 437
    assert sum(it.weight * it.unreliability for it in answer.overall.sites) * MINUTES == pytest.approx(12_395_910.58)
    assert answer.against.overall.expected_weight_lost * MINUTES == pytest.approx(20_434_923.16)
    assert "FL-1061" in [row.id for row in answer.importance] and "<h1>Ours</h1>" in answer.to_html()
    assert sum(site.unreliability_before is None for site in answer.sites) == 3


def test_a_graph_takes_events_and_an_earlier_graph():
    graph = nx.MultiGraph([(1, 2, {"id": "A", "q": 0.1}), (1, 2, {"id": "B", "q": 0.2})])
    earlier = nx.MultiGraph([(1, 2, {"id": "B", "q": 0.2})])
    works = pd.DataFrame({"scenario": ["dig"], "asset": ["A"], "times per year": [1], "duration (h)": [876]})
    answer = bat_mcs.solve(graph, [1, 2], scenarios=works, against=earlier)
    assert answer.overall.unreliability == pytest.approx(0.9 * 0.02 + 0.1 * 0.2)
    assert [(it.id, it.source) for it in answer.scenarios[0].single_points] == [("B", 1)]
    assert answer.against.change == pytest.approx(-0.18) and answer.against.added[0].id == "A"
    assert bat_mcs.pairs(graph, scenarios=works)[0].overall_unreliability == pytest.approx(0.038)
    assert "Strengthen the link" in bat_mcs.solve(graph, [1, 2]).to_html()


def test_gdal_reads_the_layer(tmp_path):
    path = tmp_path / "map.geojson"
    subprocess.run([sys.executable, "-m", "bat_mcs", "service", f"{NOW}.toml", "--report", path], check=True)
    layer = gpd.read_file(path)
    assert layer.kind.value_counts().to_dict() == {"arc": 105, "node": 94, "candidate": 18, "group": 9}
    assert layer.is_valid.all()
    assert (layer.weight * layer.overall_downtime_minutes_per_year).sum() == pytest.approx(12_395_910.58)
