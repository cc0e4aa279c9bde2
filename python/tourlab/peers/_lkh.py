"""LKH, through elkai. Its licence allows no commercial use."""

import numpy as np

# elkai's public classes take no seed and no limit. This takes the text of LKH's own two files.
from elkai._elkai import solve_problem

from tourlab._problem import Problem
from tourlab.errors import InputError
from tourlab.peers._tours import (
    Integers,
    require_tour,
    symmetric_distances,
    whole_distances,
    without_end,
)

# LKH multiplies distances by 100, in 32 bits, and then adds penalties.
MAX_DISTANCE = 10_000_000
# More runs than fit in any time.
UNTIL_THE_LIMIT = 1_000_000_000


def solve(
    problem: Problem, seed: int, runs: int | None = None, **settings: float | bool
) -> list[int]:
    """With `runs` it makes so many, whatever time they take. `settings` are LKH's own."""
    require_tour("lkh", problem)
    symmetric = symmetric_distances(problem, MAX_DISTANCE)
    if symmetric is None:
        text = _matrix("ATSP", whole_distances(problem, MAX_DISTANCE))
    else:
        text = _points(problem, symmetric) or _matrix("TSP", symmetric)
    lines = ["PROBLEM_FILE = :stdin:", f"SEED = {seed}", f"RUNS = {int(runs or UNTIL_THE_LIMIT)}"]
    if runs is None:
        seconds = max(problem.time_left(), 1e-3)
        lines += [f"TIME_LIMIT = {seconds:f}", f"TOTAL_TIME_LIMIT = {seconds:f}"]
    lines += [_setting(key, value) for key, value in settings.items()]
    tour = solve_problem("\n".join(lines) + "\n", text)
    return without_end(problem, [node - 1 for node in tour])


def _setting(key: str, value: object) -> str:
    # An experiment must not make a worker read or write a file.
    if "FILE" in key.upper() or not isinstance(value, int | float):
        raise InputError(
            f"lkh cannot take {key} = {value!r}\nhelp: set only numbers, true and false"
        )
    return f"{key.upper()} = {('YES' if value else 'NO') if isinstance(value, bool) else value}"


def _header(kind: str, nodes: int, rule: str) -> str:
    return f"TYPE : {kind}\nDIMENSION : {nodes}\nEDGE_WEIGHT_TYPE : {rule}\n"


def _matrix(kind: str, distances: Integers) -> str:
    header = _header(kind, len(distances), "EXPLICIT")
    rows = "\n".join(" ".join(map(str, row)) for row in distances.tolist())
    return f"{header}EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}\n"


def _points(problem: Problem, distances: Integers) -> str | None:
    """The coordinates, which LKH reads far sooner than a matrix, if they give these very distances."""
    if problem.points is None or len(distances) != problem.nodes:
        return None
    x, y = problem.points.T * problem.steps["distance"]
    for node, row in enumerate(distances):
        lengths = np.sqrt((x[:node] - x[node]) ** 2 + (y[:node] - y[node]) ** 2)
        if not np.array_equal(np.floor(lengths + 0.5), row[:node]):
            return None
    points = enumerate(zip(x.tolist(), y.tolist(), strict=True), 1)
    lines = "".join(f"{node} {x} {y}\n" for node, (x, y) in points)
    return f"{_header('TSP', problem.nodes, 'EUC_2D')}NODE_COORD_SECTION\n{lines}"
