"""The tests run against the installed package, each in an empty folder."""

import subprocess
import sysconfig
import time
from pathlib import Path

import numpy as np
import pytest

COMMAND = str(Path(sysconfig.get_path("scripts")) / "tourlab")
ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TOURLAB_OFFLINE", "1")
    for name in ("TOURLAB_DB", "TOURLAB_ACCESS"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def start():
    """Starts programs, which end with the test."""
    processes = []

    def start(*words, **options):
        processes.append(subprocess.Popen(words, text=True, **options))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def command(*words):
    return subprocess.run([COMMAND, *words], check=True, capture_output=True, text=True).stdout


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def nearest_neighbour(problem, seed, noise=0.0):
    distances = problem.distances * (
        1 + noise * np.random.default_rng(seed).random(problem.distances.shape)
    )
    tour = [0]
    for _ in range(problem.nodes - 1):
        distances[:, tour[-1]] = np.inf
        tour.append(distances[tour[-1]].argmin())
    return tour
