#!/usr/bin/env python3
"""Times `runner` beside the packages that answer the same wider questions, on one thread, and checks their values.

Needs the packages of scripts/requirements.txt, and REFERENCE_NETWORKS. A peer is timed without its start-up.
"""

import argparse
import bisect
import contextlib
import csv
import io
import math
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import Arc, build_runner, cpu_name, grid, run_json, solve, timed

PEER_SECONDS = 120.0


def report(what: str, process: float, work: float, theirs: float) -> None:
    """`work` is the part of the `process` without start-up and reading, as the peer is timed."""
    figures = f"{process:.3g} | {work:.3g} | {theirs:.3g} | {theirs / process:.0f} | {theirs / work:.0f}"
    print(f"| {what} | {figures} |", flush=True)


def directed(runner: Path, _networks: Path) -> None:
    from problog import get_evaluatable
    from problog.program import PrologString

    arcs = "".join(f"0.9::arc({u},{v}). " for u, v in grid(6))
    program = arcs + "reach(0). reach(V) :- arc(U,V), reach(U). query(reach(35))."

    def by_problog() -> float:
        return float(*get_evaluatable("sdd").create_from(PrologString(program)).evaluate().values())

    theirs, their_seconds = timed(by_problog)
    answer, ours = timed(lambda: solve(runner, "grid 6", "--directed", "--p", "0.9", "--method", "exact"), repeats=9)
    if not math.isclose(theirs, answer["reliability"], rel_tol=1e-9):
        raise SystemExit(f"ProbLog gives {theirs}, and runner {answer['reliability']}")
    report("Directed 6×6 grid; ProbLog with SDDs", ours, answer["seconds"], their_seconds)


def by_pyrbd3(links: list[Arc]) -> tuple[dict[Arc, float], float]:
    import networkx
    from pyrbd3 import evaluate_availability

    graph = networkx.Graph(links)
    found, seconds = timed(lambda: evaluate_availability(graph, dict.fromkeys(graph, 0.9), algorithm="sdp"))
    return {(min(u, v), max(u, v)): value for u, v, value in found}, seconds


def pairs(runner: Path, networks: Path) -> None:
    """Germany50, and a smaller backbone if the peer does not finish."""
    # A worker that crashes would look like one that does not finish.
    subprocess.run([sys.executable, "-c", "import pyrbd3"], check=True)
    for name in ("germany50", "janos-us"):
        path = networks / f"sndlib/{name}.xml"
        if not path.exists():
            continue
        ends = re.findall(r"<link .*?<source>(.*?)</source>\s*<target>(.*?)</target>", path.read_text(), re.DOTALL)
        numbers = {node: number for number, node in enumerate(sorted({node for link in ends for node in link}))}
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            try:
                links = [(numbers[u], numbers[v]) for u, v in ends]
                theirs, their_seconds = pool.apply_async(by_pyrbd3, (links,)).get(PEER_SECONDS)
            except multiprocessing.TimeoutError:
                theirs, their_seconds = {}, PEER_SECONDS
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder) / "pairs.csv"
            arguments = [str(path), "--p", "1", "--node-p", "0.9", "--method", "exact", "--out", str(out)]
            answer, ours = timed(partial(run_json, runner, "pairs", *arguments), repeats=5)
            rows = list(csv.DictReader(out.read_text().splitlines()))
        if not theirs:
            report(f"All pairs of {name}; pyrbd3, stopped unfinished", ours, answer["seconds"], their_seconds)
            continue
        for row in rows:
            u, v = sorted(numbers[row[end]] for end in ("source", "target"))
            if not math.isclose(theirs[u, v], float(row["reliability"]), rel_tol=1e-9):
                raise SystemExit(f"pyrbd3 gives {theirs[u, v]}, and runner {row}")
        report(f"All pairs of {name}, failing nodes; pyrbd3", ours, answer["seconds"], their_seconds)
        return


def flow(runner: Path, networks: Path) -> None:
    """MBNpy's BRC is given the least flow that meets the demand as each survival rule, as its authors do."""
    import networkx
    from mbnpy import brc

    path = networks / "flow/byun-21.csv"
    rows = list(csv.DictReader(path.read_text().splitlines()))
    levels = {f"e{index}": [level.split(":") for level in row["capacity"].split()] for index, row in enumerate(rows)}
    chances = {name: {state: float(level[1]) for state, level in enumerate(own)} for name, own in levels.items()}
    capacities = {name: [int(level[0]) for level in own] for name, own in levels.items()}
    ends = {name: (row["source"], row["target"]) for name, row in zip(levels, rows, strict=True)}

    def system(demand: int, states: dict[str, int]) -> tuple[int, str, dict[str, int] | None]:
        graph = networkx.DiGraph([("n12", "sink", {"capacity": demand})])
        graph.add_edges_from((*ends[name], {"capacity": capacities[name][state]}) for name, state in states.items())
        value, flows = networkx.maximum_flow(graph, "n10", "sink")
        if value < demand:
            return value, "f", None
        carried = {name: flows[u][v] for name, (u, v) in ends.items() if flows[u][v] > 0}
        return value, "s", {name: bisect.bisect_left(capacities[name], amount) for name, amount in carried.items()}

    # Greater demands keep BRC busy for minutes.
    demand = 1
    search = partial(brc.run, chances, partial(system, demand), pf_bnd_wr=0.05, max_rules=10**6, autosave=10**9)
    with contextlib.redirect_stdout(io.StringIO()):
        (*_, monitor), theirs = timed(search)
    arguments = [str(path), "--directed", "--terminals", "n10", "n12", "--demand", str(demand), "--method", "exact"]
    answer, ours = timed(partial(solve, runner, *arguments), repeats=9)
    if not monitor["pf_low"][-1] <= answer["unreliability"] <= monitor["pf_up"][-1]:
        raise SystemExit(f"MBNpy's bounds miss {answer['unreliability']}")
    report(f"byun-21 at demand {demand}; MBNpy's BRC to bounds 5% apart", ours, answer["seconds"], theirs)


RIVALS: dict[str, Callable[[Path, Path], None]] = {"directed": directed, "pairs": pairs, "flow": flow}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("questions", nargs="*", default=list(RIVALS), help=f"some of {', '.join(RIVALS)}")
    parser.add_argument("--runner", type=Path, help="the binary to time (default: build it)")
    options = parser.parse_args()
    runner = options.runner or build_runner()
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"{cpu_name()}, seconds\n")
    print("| question; peer | process | its work | peer | ratio | ratio of work |\n|---|---|---|---|---|---|")
    for question in options.questions:
        RIVALS[question](runner, Path(os.environ.get("REFERENCE_NETWORKS", ".")))


if __name__ == "__main__":
    main()
