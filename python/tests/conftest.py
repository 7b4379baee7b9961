import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Runner:
    """The program that $RUNNER names, or else the package's own."""

    command = [os.environ["RUNNER"]] if "RUNNER" in os.environ else [sys.executable, "-m", "bat_mcs"]

    def __call__(self, *arguments):
        done = subprocess.run([*self.command, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json"))

    def rows(self, *arguments):
        """The table that the last argument, an option, writes."""
        self(*arguments, "table.csv")
        return list(csv.DictReader(Path("table.csv").read_text().splitlines()))


@pytest.fixture
def runner():
    return Runner()


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    (tmp_path / "configs").symlink_to(ROOT / "configs")
    monkeypatch.chdir(tmp_path)
