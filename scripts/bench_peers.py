#!/usr/bin/env python3
"""Times the exact solver beside RePyability and Graphillion, on one thread, and checks their values.

Needs the packages of scripts/requirements.txt. Each peer runs in a process of its own, and is timed
without its start-up; `runner` is timed as a whole process.
"""

import argparse
import csv
import itertools
import math
import multiprocessing
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from common import Arc, build_runner, cpu_name, grid, solve, timed

Q = 0.1
Peer = Callable[[list[Arc], list[int]], tuple[float, float]]


def repyability_network(arcs: list[Arc], terminals: list[int]) -> Any:
    import repyability

    # Its default cap refuses the larger grids.
    repyability.network.MAX_STATES = 10**10
    return repyability.Network({f"a{i}": (u, v, Q) for i, (u, v) in enumerate(arcs, 1)}, *terminals)


def by_repyability(arcs: list[Arc], terminals: list[int]) -> tuple[float, float]:
    repyability_network(grid(2), [0, 3]).sf()
    return timed(lambda: float(repyability_network(arcs, terminals).sf()))


def by_graphillion(arcs: list[Arc], terminals: list[int]) -> tuple[float, float]:
    from graphillion import GraphSet

    def run() -> float:
        GraphSet.set_universe(arcs, traversal="as-is")
        return float(GraphSet.reliability(dict.fromkeys(arcs, 1 - Q), terminals))

    return timed(run)


def run_peer(peer: Peer, arcs: list[Arc], terminals: list[int], limit: float) -> tuple[float, float] | None:
    """The reliability and the seconds, or None past the time limit."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(peer, (arcs, terminals)).get(limit)
        except multiprocessing.TimeoutError:
            return None


def compare(runner: Path, family: str, arcs: list[Arc], all_terminals: bool, limit: float) -> None:
    last = max(v for _, v in arcs)
    terminals = list(range(last + 1)) if all_terminals else [0, last]
    flags = ["--all-terminals"] if all_terminals else []
    answer, ours = timed(lambda: solve(runner, family, "--q", str(Q), "--method", "exact", *flags), repeats=3)
    cells, fastest = [], math.inf
    for peer in (by_repyability, by_graphillion):
        if all_terminals and peer is by_repyability:
            cells.append("two terminals only")
            continue
        # A peer that is already beaten by the other need not finish.
        allowed = min(limit, 5 + 2 * fastest)
        result = run_peer(peer, arcs, terminals, allowed)
        if result and not math.isclose(result[0], answer["reliability"], rel_tol=1e-9):
            raise SystemExit(f"{peer.__name__} gives {result[0]} on {family}, and runner {answer['reliability']}")
        fastest = min(fastest, result[1] if result else math.inf)
        cells.append(f"{result[1]:.3g}" if result else f"over {allowed:.0f}")
    ratio = f"{fastest / ours:.0f}" if fastest < math.inf else f"over {limit / ours:.0f}"
    print(f"| {family}, {'all' if all_terminals else 'two'} | {ours:.3g} | {' | '.join(cells)} | {ratio} |", flush=True)


def compare_importance(runner: Path) -> None:
    repyability_network(grid(2), [0, 3]).birnbaum_importance()
    theirs, their_seconds = timed(lambda: repyability_network(grid(8), [0, 63]).birnbaum_importance(), repeats=3)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "importance.csv"
        arguments = ["grid 8", "--q", str(Q), "--method", "exact", "--importance", str(path)]
        _, ours = timed(lambda: solve(runner, *arguments), repeats=3)
        rows = list(csv.DictReader(path.read_text().splitlines()))
    worst = max(abs(float(row["birnbaum"]) / float(theirs[f"a{row['index']}"]) - 1) for row in rows)
    if len(rows) != len(theirs) or worst > 1e-8:
        raise SystemExit(f"the Birnbaum importances differ by a relative {worst:.1e}")
    print(f"Importance on grid 8: {ours:.3g} s against RePyability's {their_seconds:.3g} s", end="")
    print(f" ({their_seconds / ours:.0f} times); the values agree to a relative {worst:.0e}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=120, help="the seconds allowed to a peer")
    parser.add_argument("--runner", type=Path, help="the binary to time (default: build it)")
    options = parser.parse_args()
    runner = options.runner or build_runner()
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"{cpu_name()}, seconds on one thread\n")
    print("| network, terminals | bat-mcs | RePyability | Graphillion | ratio to the faster |\n|---|---|---|---|---|")
    for n in (10, 11, 12):
        compare(runner, f"grid {n}", grid(n), False, options.limit)
    for all_terminals in (False, True):
        compare(runner, "complete 12", list(itertools.combinations(range(12), 2)), all_terminals, options.limit)
    for n in (10, 12):
        compare(runner, f"grid {n}", grid(n), True, options.limit)
    compare_importance(runner)


if __name__ == "__main__":
    main()
