"""What the benchmark scripts share."""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
Arc = tuple[int, int]
T = TypeVar("T")


def build_runner() -> Path:
    """Builds the release binary and returns its path."""
    command = ["cargo", "build", "--release", "--locked", "--message-format=json"]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    paths = [json.loads(line).get("executable") for line in output.splitlines()]
    return Path(next(path for path in paths if path))


def solve(runner: Path, *arguments: str) -> dict[str, Any]:
    return run_json(runner, "solve", *arguments)


def run_json(runner: Path, *arguments: str) -> dict[str, Any]:
    """The JSON answer of a command on one thread."""
    command = [str(runner), *arguments, "--threads", "1", "--json"]
    answer: dict[str, Any] = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return answer


def timed(task: Callable[[], T], repeats: int = 1) -> tuple[T, float]:
    """The task's result, and the least of its wall times."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = task()
        times.append(time.perf_counter() - start)
    return result, min(times)


def grid(n: int) -> list[Arc]:
    """The arcs of `grid N`, in the same row-major order."""
    right = [(node, node + 1) for node in range(n * n) if node % n + 1 < n]
    down = [(node, node + n) for node in range(n * (n - 1))]
    return sorted(right + down)


def cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), "unknown CPU")
