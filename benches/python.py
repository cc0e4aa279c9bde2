"""What the Python package adds to a solve. Run it where the package is installed.

python3 benches/python.py
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import tourlab

REPEATS = 5
# With the periods and the solutions below, 20,000 solves.
RUNS = 200
SOLVES_IN_A_LOOP = 2000


def nearest_neighbour(problem: tourlab.Problem, seed: int) -> list[int]:
    distances = problem.distances
    tour = [0]
    for _ in range(problem.nodes - 1):
        distances[:, tour[-1]] = np.inf
        tour.append(int(distances[tour[-1]].argmin()))
    return tour


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def study(threads: int) -> float:
    """Seconds for each solve, from the call to its return: processes, checks and the database."""
    experiment = {
        "name": "speed",
        "instances": "uniform:40",
        "heuristics": {"mine": nearest_neighbour},
        "adaptation": {"runs": RUNS},
    }
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder) / "speed.db"
        whole = seconds(lambda: tourlab.run(experiment, db, threads=threads, progress=False))
        return whole / int(tourlab.open(db).status()["experiments"][0]["solves_done"])


def loop(heuristic: str) -> float:
    """Seconds for each call of `tourlab.solve`."""
    arrays = np.random.default_rng(1).random((SOLVES_IN_A_LOOP, 10, 2))
    return seconds(lambda: [tourlab.solve(points, heuristic) for points in arrays]) / len(arrays)


def main() -> None:
    rounds = [(study(1), study(2), loop("nearest_neighbour"), loop("lk")) for _ in range(REPEATS)]
    one, _, constructing, searching = (
        statistics.median(times) for times in zip(*rounds, strict=True)
    )
    print(f"a numpy nearest neighbour on 40 cities, in a study: {one * 1e3:.3f} ms a solve")
    print(f"two threads against one: {statistics.median(a / b for a, b, *_ in rounds):.2f}×")
    print(f"tourlab.solve on 10 points, with nearest_neighbour: {constructing * 1e3:.3f} ms a call")
    print(f"the same with lk: {searching * 1e3:.3f} ms a call")


if __name__ == "__main__":
    main()
