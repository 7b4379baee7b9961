#!/usr/bin/env python3
"""Times the Python package, on one thread: a small call, a large graph, and many scenarios.

Needs the package itself, those of scripts/requirements.txt, and REFERENCE_NETWORKS.
"""

import math
import os
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import bat_mcs
import networkx
import numpy as np
from common import cpu_name, grid, timed

BRIDGE = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


def best_of(rounds: int, *tasks: Callable[[], object]) -> list[float]:
    """The tasks take turns, so that a slow spell of the machine hits them all."""
    turns = [[timed(task)[1] for task in tasks] for _ in range(rounds)]
    return [min(times) for times in zip(*turns, strict=True)]


def bridge() -> None:
    import repyability
    from graphillion import GraphSet

    graph = networkx.Graph(BRIDGE)

    def ours() -> float:
        return bat_mcs.solve(graph, [0, 3], q=0.1).reliability

    def by_repyability() -> float:
        return float(repyability.Network({f"a{i}": (u, v, 0.1) for i, (u, v) in enumerate(BRIDGE)}, 0, 3).sf())

    def by_graphillion() -> float:
        GraphSet.set_universe(BRIDGE)
        return float(GraphSet.reliability(dict.fromkeys(BRIDGE, 0.9), [0, 3]))

    calls = [ours, by_repyability, by_graphillion]
    if not all(math.isclose(call(), 0.97848) for call in calls):
        raise SystemExit("the values on the bridge differ")
    seconds = [min(timed(call, repeats=300)[1] for _ in range(5)) for call in calls]
    print("The bridge: {:.0f} µs, RePyability {:.0f} µs, Graphillion {:.0f} µs".format(*(1e6 * it for it in seconds)))
    print(f"  over the faster peer: {seconds[0] / min(seconds[1:]):.2f} (at most 1)")


def large_graph() -> None:
    arcs = grid(224)
    rows = [
        (*arc, p) for arc, p in zip(arcs, np.random.default_rng(1).uniform(0.9, 1, len(arcs)).tolist(), strict=True)
    ]
    graph = networkx.Graph((u, v, {"p": p}) for u, v, p in rows)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "grid.csv"
        path.write_text("source,target,p\n" + "".join(f"{u},{v},{p}\n" for u, v, p in rows))
        from_graph, from_file = best_of(15, lambda: bat_mcs.read(graph), lambda: bat_mcs.read(path))
    print(f"{len(arcs)} arcs: {1e3 * from_graph:.0f} ms from networkx, {1e3 * from_file:.0f} ms from CSV")
    print(f"  ratio: {from_graph / from_file:.2f} (at most 2)")


def scenarios(networks: Path) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bat_mcs.Note)
        network = bat_mcs.read(networks / "topology-zoo/Cogentco.gml")
    graph = networkx.MultiGraph(network.edges)
    q = 10 ** np.random.default_rng(1).uniform(-4, -1, (10_000, graph.size()))

    def loop() -> list[float]:
        chances = (dict(zip(graph.edges, row.tolist(), strict=True)) for row in q)
        return [bat_mcs.solve(graph, "all", q=own, method="exact", threads=1).unreliability for own in chances]

    expected, looped = timed(loop)
    found, prepared = timed(lambda: bat_mcs.prepare(graph, "all", threads=1).unreliability(q), repeats=3)
    if not np.allclose(found, expected, rtol=1e-12, atol=0):
        raise SystemExit("the model and the loop differ")
    print(f"{len(q)} scenarios on Cogentco: {prepared:.3f} s with preparing, {looped:.1f} s in a loop")
    print(f"  ratio: {looped / prepared:.0f} (at least 20)")


if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"
    print(cpu_name())
    bridge()
    large_graph()
    scenarios(Path(os.environ.get("REFERENCE_NETWORKS", ".")))
