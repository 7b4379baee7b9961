#!/usr/bin/env python3
"""Times `runner` beside the packages that answer the same wider questions, on one thread, and checks their values.

Needs the packages of scripts/requirements.txt. A peer is timed without its start-up; `runner` as a whole process.
"""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path

from common import build_runner, cpu_name, grid, solve, timed


def report(what: str, ours: float, theirs: float) -> None:
    print(f"| {what} | {ours:.3g} | {theirs:.3g} | {theirs / ours:.0f} |", flush=True)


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
    report("Directed 6×6 grid; ProbLog with SDDs", ours, their_seconds)


RIVALS: dict[str, Callable[[Path, Path], None]] = {"directed": directed}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("questions", nargs="*", default=list(RIVALS), help=f"some of {', '.join(RIVALS)}")
    parser.add_argument("--runner", type=Path, help="the binary to time (default: build it)")
    options = parser.parse_args()
    runner = options.runner or build_runner()
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"{cpu_name()}, seconds\n\n| question; peer | bat-mcs | peer | ratio |\n|---|---|---|---|")
    for question in options.questions:
        RIVALS[question](runner, Path(os.environ.get("REFERENCE_NETWORKS", ".")))


if __name__ == "__main__":
    main()
