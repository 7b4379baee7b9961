"""Frames and graphs take the same way in as files."""

import enum
import importlib.metadata
import pickle
import re
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import bat_mcs
import networkx as nx
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::bat_mcs.Note")
PATH = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
REGION = Path(__file__).parents[2] / "configs/networks/region.toml"


def reliability(graph, **options):
    return bat_mcs.solve(graph, ["a", "c"], **options).reliability


def test_a_two_way_street_is_one_link():
    streets = nx.MultiDiGraph()
    streets.add_edges_from([(1, 2), (2, 1), (2, 3), (3, 2)], oneway=False)
    streets.add_edge(3, 4, oneway=True)
    assert bat_mcs.solve(streets, [1, 4], p=0.9).reliability == pytest.approx(0.729)


def test_a_frame_is_read_as_its_csv_would_be():
    assert reliability(PATH.assign(a=0.5, b=0.6, c=0.7), p_column=3) == 0.25
    assert reliability(PATH.set_axis(["A End", "Z End"], axis=1), p=0.5) == 0.25
    with pytest.raises(ValueError, match="directed"):
        reliability(PATH.assign(Type="Directed"), p=0.5)


def test_cells_mean_what_they_show():
    state = enum.IntEnum("state", ["ACTIVE", "RETIRED"])
    assert reliability([("a", "c", {"status": state.RETIRED}), ("a", "c", {"status": state.ACTIVE})], p=0.5) == 0.5
    short = PATH.assign(p=np.float32(0.999999))
    assert bat_mcs.solve(short, ["a", "b"]).unreliability == pytest.approx(1e-6, rel=1e-12)
    for mttr in (timedelta(hours=4), pd.Timedelta("4h")):
        assert reliability(PATH.assign(mtbf=12, mttr=mttr)) == pytest.approx(0.75**2)
        assert reliability(PATH, mtbf="12h", mttr=mttr) == pytest.approx(0.75**2)


def test_frames_series_and_arrays_stand_for_files_and_dictionaries():
    assert reliability(PATH, p=1, node_file=pd.DataFrame({"node": ["b"], "q": [0.25]})) == 0.75
    assert reliability(PATH, p=1, groups=PATH.assign(group="duct", q=0.25)) == 0.75
    assert reliability(PATH.assign(kind="x"), link_file=pd.DataFrame({"kind": ["x"], "p": [0.5]})) == 0.25
    for p in (np.array([0.5, 0.25]), pd.Series([0.5, 0.25]), pd.Series({("b", "c"): 0.25, ("a", "b"): 0.5})):
        assert reliability(PATH, p=p) == 0.125
    for node_q in (pd.Series({"b": 0.25}), np.array([0, 0.25, 0])):
        assert reliability(PATH, p=1, node_q=node_q) == 0.75


def test_a_model_file_brings_its_question_and_its_candidates():
    assert bat_mcs.solve(REGION).unreliability == pytest.approx(0.00139082978028907, rel=1e-12)
    assert len(bat_mcs.candidates(REGION)) == 20


def test_a_slice_is_a_table_and_shows_as_one():
    table = bat_mcs.cuts([("<b>", "c"), ("c", "d")], "all", p=0.5)[:1]
    assert isinstance(table, bat_mcs.Table) and table.summary.exact
    assert table._repr_html_().startswith("<table>") and "<b>" not in table._repr_html_()


def test_networks_and_models_survive_pickling():
    network = bat_mcs.read(REGION, capacities=True)
    before, after = (
        bat_mcs.solve(it).to_dict() | {"seconds": 0} for it in (network, pickle.loads(pickle.dumps(network)))
    )
    assert before == after
    model = pickle.loads(pickle.dumps(bat_mcs.prepare(nx.path_graph(3), [0, 2])))
    assert model.unreliability([0.5, 0.5]) == 0.75


def test_the_help_lists_each_option_of_the_command_line():
    text = subprocess.run([sys.executable, "-m", "bat_mcs", "solve", "--help"], capture_output=True, text=True).stdout
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +--([a-z-]+)", text, re.MULTILINE)}
    own = {
        "terminals",
        "all_terminals",
        "from",
        "p",
        "q",
        "demand",
        "importance",
        "rank_by",
        "candidates",
        "scenarios",
        "budget",
        "against",
        "cost_column",
        "json",
        "report",
    }
    keywords = set(bat_mcs.Options.__annotations__)
    assert flags - own == keywords - {"capacities", "progress", "weight_column", "load_column", "supply_p", "supply_q"}
    assert all(keywords <= set(re.findall(r"\w+", it.__doc__)) for it in (bat_mcs.solve, bat_mcs.Options))
    assert bat_mcs.__version__ == importlib.metadata.version("bat-mcs")


def test_a_model_gives_its_options_and_its_demand(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,capacity,p\na,b,1,0.5\na,b,1,0.5\n")
    model = tmp_path / "model.toml"
    model.write_text('terminals = ["a", "b"]\ndemand = 2\nseed = 7\n[[links]]\nfile = "links.csv"\n')
    answer = bat_mcs.solve(model)
    assert (answer.reliability, answer.seed) == (0.25, 7)
    assert bat_mcs.solve(model, demand=1, seed=1).seed == 1
