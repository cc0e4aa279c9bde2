"""A tour's problem in the forms that peers take: whole numbers, and symmetric where it can be."""

import itertools
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tourlab._problem import FleetProblem, Problem
from tourlab.errors import InputError

Integers: TypeAlias = NDArray[np.int64]

# A missing leg stays at least so many times as long as any other.
MISSING_LEG_MARGIN = 100


def refusal(peer: str, what: str) -> InputError:
    return InputError(f"{peer} cannot solve {what}\nhelp: use pyvrp or ortools, which can")


def require_tour(peer: str, problem: Problem) -> None:
    if isinstance(problem, FleetProblem):
        raise refusal(peer, "a fleet's problem")


def shortest_by_enumeration(problem: Problem) -> list[int]:
    tours = ([0, *rest] for rest in itertools.permutations(range(1, problem.nodes)))
    return min(tours, key=problem.length)


def whole_distances(problem: Problem, limit: int) -> Integers:
    """From 0 to `limit`. They are the instance's own steps if those fit, and else rounded."""
    distances = problem.distances
    if problem.missing_leg is None:
        return _within(distances, problem.steps["distance"], limit)
    is_missing = distances == problem.missing_leg
    margin = min(problem.nodes, MISSING_LEG_MARGIN)
    whole = _within(np.where(is_missing, 0, distances), problem.steps["distance"], limit // margin)
    whole[is_missing] = min(limit, problem.nodes * int(whole.max()) + 1)
    return whole


def _within(distances: NDArray[np.float64], steps: float, limit: int) -> Integers:
    # Adding the same to every leg changes no tour's rank.
    lowest = distances.min()
    factor = min(steps, limit / ((distances.max() - lowest) or 1.0))
    if factor != 1 or lowest != 0:
        distances = np.rint((distances - lowest) * factor)
    whole = distances.astype(np.int64)
    np.fill_diagonal(whole, 0)
    return whole


def is_symmetric(matrix: Integers) -> bool:
    # By blocks, which stay in the cache.
    size = 256
    blocks = itertools.combinations_with_replacement(range(0, len(matrix), size), 2)
    return all(
        np.array_equal(matrix[a : a + size, b : b + size], matrix[b : b + size, a : a + size].T)
        for a, b in blocks
    )


def symmetric_distances(problem: Problem, limit: int) -> Integers | None:
    """None if legs between cities differ by direction.

    A remainder gets one more node, its end. That is 0 from node 0, and the other legs of both cost
    so much more that a tour which does not join them gains by doing so.
    """
    whole = whole_distances(problem, limit * 2 // 3 - 1)
    if not is_symmetric(whole[1:, 1:]):
        return None
    if np.array_equal(whole[0], whole[:, 0]):
        return whole
    penalty = whole.max() // 2 + 1
    tied = np.pad(whole, (0, 1))
    tied[0, 1:-1] = tied[1:-1, 0] = whole[0, 1:] + penalty
    tied[-1, 1:-1] = tied[1:-1, -1] = whole[1:, 0] + penalty
    return tied


def without_end(problem: Problem, tour: Sequence[int]) -> list[int]:
    """The problem's own tour for one of `symmetric_distances`."""
    start = tour.index(0)
    nodes = [*tour[start + 1 :], *tour[:start]]
    if len(tour) == problem.nodes:
        return [0, *nodes]
    end = nodes.index(problem.nodes)
    onward = nodes[:end]
    back = nodes[:end:-1]
    # One of the two is empty if the ends are joined.
    return min([0, *onward, *back], [0, *back, *onward], key=problem.length)
