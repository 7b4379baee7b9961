"""Estimators as functions and as programs, and the polynomial."""

import math
import runpy
import signal
import subprocess
import sys

import bat_mcs
import pytest

CONFIG = "network = 'grid 3'\nruns = 4\n[grid]\nmethod = ['mine']\nn_sim = 10\nq = 0.1"


@pytest.fixture
def config(tmp_path):
    (tmp_path / "own.toml").write_text(CONFIG)
    return tmp_path / "own.toml"


def test_the_shipped_example_gives_the_same_rows_as_a_program_and_as_a_function(tmp_path):
    with pytest.raises(ValueError, match="allow_commands"):
        bat_mcs.sweep("configs/mine.toml", tmp_path / "never")
    program = bat_mcs.sweep("configs/mine.toml", tmp_path / "program", allow_commands=True)
    estimate = runpy.run_path("configs/mine.py")["estimate"]
    function = bat_mcs.sweep("configs/mine.toml", tmp_path / "function", estimators={"mine": estimate})
    assert [row.digest for row in program] == [row.digest for row in function]
    for row in (row for row in program if row.method == "mine"):
        assert row.eps_bar < 5 * math.sqrt(row.exact * row.exact_unreliability / (row.n_sim * row.runs))


def test_rows_are_reused_only_for_a_stated_version(config, tmp_path):
    def sweep(value, version=None):
        def mine(**_):
            return value

        mine.version = version
        rows = bat_mcs.sweep(config, tmp_path / "out", estimators={"mine": mine})
        return rows[0].mean_unreliability, rows.summary.new_runs

    assert sweep(0.25) == (0.25, 4)
    with pytest.warns(bat_mcs.Note, match="no version"):
        assert sweep(1.5) == (1.5, 4)
    assert [sweep(0.5, 1), sweep(0.75, 1), sweep(0.75, 2)] == [(0.5, 4), (0.5, 0), (0.75, 4)]


@pytest.mark.parametrize(
    ("mine", "words"), [(lambda **_: 1 / 0, "ZeroDivisionError"), (lambda **_: math.nan, "NaN"), (lambda: 0, "keyword")]
)
def test_a_faulty_function_is_named(config, tmp_path, mine, words):
    with pytest.raises(ValueError, match=f"estimator mine failed.*{words}"):
        bat_mcs.sweep(config, tmp_path / "out", estimators={"mine": mine})


def test_the_polynomial_has_whole_numbers_of_any_size():
    rows = bat_mcs.polynomial("grid 7", "all")
    assert all(row.working_sets + row.cut_sets == math.comb(84, row.failed) for row in rows)
    assert len(rows) == 85 and rows[2].cut_sets == 4


@pytest.mark.parametrize("work", ["pass", "time.sleep(0.01)", "time.sleep(600)"])
def test_ctrl_c_inside_a_function_raises_and_ends_cleanly(config, tmp_path, work):
    script = f"""
import sys, time, bat_mcs
def mine(**_):
    print("inside", flush=True)
    while True:
        {work}
try:
    bat_mcs.sweep(sys.argv[1], sys.argv[2], estimators={{"mine": mine}}, threads=2)
except KeyboardInterrupt:
    sys.exit(7)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    child = subprocess.Popen([sys.executable, "-c", script, config, tmp_path / "out"], **pipes)
    assert "inside" in child.stdout.readline()
    child.send_signal(signal.SIGINT)
    assert (child.communicate(timeout=60)[1], child.returncode) == ("", 7)


def test_a_function_may_raise_the_interrupt_itself(config, tmp_path):
    def mine(**_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bat_mcs.sweep(config, tmp_path / "out", estimators={"mine": mine})


def test_a_function_gets_its_parameters_as_keywords(tmp_path):
    config = tmp_path / "study.toml"
    config.write_text(
        "network = 'grid 2'\nruns = 2\n[grid]\nmethod = 'mine'\nn_sim = 1\nq = 0.1\n"
        "parameters = { tilt = [0.25, 0.5], times = 1, kind = 'a', fast = true }"
    )

    def mine(tilt, times, kind, fast, **_):
        assert (type(times), kind, fast) == (int, "a", True)
        return tilt

    rows = bat_mcs.sweep(config, tmp_path / "out", estimators={"mine": mine})
    assert [(row.parameters, row.mean_unreliability) for row in rows] == [
        ("fast=true kind=a tilt=0.25 times=1", 0.25),
        ("fast=true kind=a tilt=0.5 times=1", 0.5),
    ]
