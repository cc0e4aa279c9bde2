"""fast-tsp. It has no seed, and takes only symmetric distances."""

import fast_tsp

from tourlab._problem import Problem
from tourlab.peers._tours import refusal, require_tour, symmetric_distances, without_end

# Its documentation asks for distances of 16 bits.
MAX_DISTANCE = 2**16 - 1


def solve(problem: Problem, seed: int, candidates: str = "auto") -> list[int]:
    require_tour("fast_tsp", problem)
    distances = symmetric_distances(problem, MAX_DISTANCE)
    if distances is None:
        raise refusal("fast_tsp", "an asymmetric instance")
    seconds = max(problem.time_left(), 1e-3)
    tour = fast_tsp.find_tour(distances, seconds, 1, candidates)
    return without_end(problem, tour)
