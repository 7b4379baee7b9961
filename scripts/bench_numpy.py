#!/usr/bin/env python3
"""Times crude Monte Carlo beside vectorised numpy, on one thread. Needs numpy."""

import argparse
import csv
import math
from functools import partial
from pathlib import Path

import numpy as np
from common import ROOT, Arc, build_runner, cpu_name, grid, solve, timed

PROBABILITIES = (0.1, 0.3, 0.5, 0.7, 0.9)
BATCH = 1 << 17


def by_numpy(arcs: list[Arc], p: float, samples: int) -> float:
    """From node 0 to the last, with the samples packed into bits as the kernel has them."""
    rng = np.random.Generator(np.random.PCG64DXSM(1))
    nodes, passes = 1 + max(v for _, v in arcs), 0
    threshold = np.uint32(p * 2**32)
    for _ in range(samples // BATCH):
        draws = (rng.bit_generator.random_raw(BATCH // 2).view(np.uint32) for _ in arcs)
        up = [np.packbits(draw < threshold).view(np.uint64) for draw in draws]
        reach = np.zeros((nodes, BATCH // 64), np.uint64)
        reach[0] = ~reach[0]
        sweep = list(zip(arcs, up, strict=True))
        while True:
            before = reach.copy()
            for (u, v), works in sweep:
                joined = (reach[u] ^ reach[v]) & works
                reach[u] |= joined
                reach[v] |= joined
            if np.array_equal(before, reach):
                break
            sweep.reverse()
        passes += int(np.bitwise_count(reach[-1]).sum())
    return passes / samples


def compare(runner: Path, name: str, network: list[str], arcs: list[Arc], samples: int) -> None:
    theirs = ours = 0.0
    for p in PROBABILITIES:
        estimate, seconds = timed(partial(by_numpy, arcs, p, samples), repeats=3)
        arguments = [*network, "--p", str(p), "--method", "crude", "--n-sim", str(64 * samples)]
        answer, our_seconds = timed(partial(solve, runner, *arguments), repeats=3)
        truth = answer["reliability"]
        if abs(estimate - truth) > 6 * math.sqrt(truth * (1 - truth) / samples) + 6 / samples:
            raise SystemExit(f"numpy gives {estimate} at p = {p}, and runner {truth}")
        theirs += 1e9 * seconds / samples / len(PROBABILITIES)
        ours += 1e9 * our_seconds / (64 * samples) / len(PROBABILITIES)
    print(f"| {name} | {theirs:.3g} | {ours:.3g} | {theirs / ours:.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runner", type=Path, help="the binary to time (default: build it)")
    runner = parser.parse_args().runner or build_runner()
    path = ROOT / "configs/networks/figure4.csv"
    figure4 = [(int(row["source"]) - 1, int(row["target"]) - 1) for row in csv.DictReader(path.read_text().split())]
    print(f"{cpu_name()}, ns a sample, mean over five p\n\n| network | numpy | bat-mcs | ratio |\n|---|---|---|---|")
    compare(runner, "Figure 4", [str(path), "--terminals", "1", "10"], figure4, 1 << 21)
    compare(runner, "grid 10", ["grid 10"], grid(10), 1 << 18)


if __name__ == "__main__":
    main()
