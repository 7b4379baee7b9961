"""Threads, signals, processes and notebooks."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import bat_mcs
import numpy
import pytest

# Only a stop ends these.
ENDLESS = {"q": 0.4, "rel_error": 1e-12, "max_seconds": 1e6}


@pytest.fixture
def heeding_ctrl_c():
    """A shell's background job starts with SIGINT ignored, and Python leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def interrupt(_news):
    os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.filterwarnings("ignore::bat_mcs.Note")
def test_other_threads_run_during_a_call():
    ticks, is_done = [], threading.Event()

    def tick():
        while not is_done.wait(0.001):
            ticks.append(None)

    ticker = threading.Thread(target=tick)
    # Python code then keeps the GIL, so a tick shows that native code gave it up.
    interval = sys.getswitchinterval()
    ticker.start()
    sys.setswitchinterval(1000)
    try:
        before = len(ticks)
        bat_mcs.solve("grid 20", threads=1, **{**ENDLESS, "max_seconds": 0.3})
        assert len(ticks) > before
    finally:
        sys.setswitchinterval(interval)
        is_done.set()


@pytest.mark.parametrize(
    "call",
    [
        lambda: bat_mcs.solve("grid 40", **ENDLESS),
        lambda: bat_mcs.solve("grid 15", q=0.1, method="exact"),
        lambda: bat_mcs.pairs("grid 20", method="crude", **ENDLESS),
        lambda: bat_mcs.cuts("grid 40", max_order=30, **ENDLESS),
        lambda: bat_mcs.prepare("grid 14"),
        lambda: bat_mcs.prepare("grid 9").unreliability(numpy.full((200_000, 144), 0.1)),
        lambda: bat_mcs.sweep("configs/paper-text.toml"),
    ],
)
@pytest.mark.usefixtures("heeding_ctrl_c")
def test_ctrl_c_raises_and_leaves_the_package_usable(call):
    timer = threading.Timer(0.3, interrupt, [None])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        call()
    timer.join()
    assert bat_mcs.solve([(0, 1)], "all", p=0.5).reliability == 0.5


@pytest.mark.filterwarnings("ignore::bat_mcs.Note")
def test_progress_is_shown_only_on_request(capfd):
    options = {**ENDLESS, "max_seconds": 1}
    bat_mcs.solve("grid 20", **options)
    assert capfd.readouterr() == ("", "")
    bat_mcs.solve("grid 20", progress=True, **options)
    assert "unreliability" in capfd.readouterr().err
    with pytest.raises(ZeroDivisionError):
        bat_mcs.solve("grid 20", progress=lambda _: 1 / 0, **ENDLESS)


def ranked(q):
    return bat_mcs.solve("grid 9", q=q, importance=True)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_workers_give_what_the_parent_gives(start):
    # The parent's threads exist before the fork.
    expected = [ranked(q) for q in (0.1, 0.2)]
    with multiprocessing.get_context(start).Pool(2) as pool:
        found = pool.map_async(ranked, (0.1, 0.2)).get(60)
    assert [(it.reliability, it.importance) for it in found] == [(it.reliability, it.importance) for it in expected]


def test_tables_can_be_pickled_and_become_frames():
    table = bat_mcs.pairs("grid 3", q=0.1)
    twin = pickle.loads(pickle.dumps(table))
    assert (twin, twin.summary) == (table, table.summary)
    assert list(twin.to_pandas()["unreliability"]) == [row.unreliability for row in table]
    assert list(bat_mcs.solve_curve("grid 3", q=[0.1, 0.2]).to_pandas()["q"]) == [0.1, 0.2]


def test_a_repr_never_shows_a_bound_as_a_value():
    assert (
        repr(bat_mcs.solve([(0, 1)], "all", p=0.75)) == "<Answer q=0.25, reliability=0.75, unreliability=0.25, exact>"
    )
    with pytest.warns(bat_mcs.Note, match="no estimate"):
        assert "unreliability between" in repr(bat_mcs.solve("grid 5", q=1e-9, n_sim=1000))


def test_a_notebook_gets_the_page_with_names_as_text():
    links = [("<script>alert(1)</script>", "b"), ("b", "c")]
    for result in (bat_mcs.solve(links, "all", p=0.9, importance=True), bat_mcs.pairs(links, p=0.9)):
        assert "<svg" in result.to_html()
        assert "&lt;script" in result.to_html() and "<script>alert" not in result.to_html()
        assert result._repr_html_().startswith("<iframe sandbox")
        assert "<script>" not in pickle.loads(pickle.dumps(result))._repr_html_()


def test_no_optional_package_is_imported():
    program = "import bat_mcs, sys; bat_mcs.solve([(0, 1)], 'all', p=1); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True, text=True).stdout.split()
    assert "bat_mcs" in modules and not {"networkx", "igraph", "pandas", "typing_extensions"} & set(modules)


def test_the_package_installs_the_command():
    command = Path(sys.executable).with_name("runner")
    assert subprocess.run([command, "solve", "absent.csv"], capture_output=True).returncode == 2
    assert b"0.9639" in subprocess.check_output([command, "solve", "grid 2", "--p", "0.9"])
