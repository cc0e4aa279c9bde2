"""HGS-CVRP, through hygese. It knows one depot, vehicles that are alike, and a limit on duration."""

import math
from typing import Any

import hygese
import numpy as np

from tourlab._problem import Answer, FleetProblem, Problem
from tourlab.peers._tours import refusal, symmetric_distances, without_end

# HGS refuses a longest distance or a largest demand outside this range.
SMALLEST = 0.1
LARGEST = 100_000
# What is out of range is scaled to this, which is about the size of its own benchmarks.
USUAL = 1000.0
# HGS lets a route exceed its limits by this much.
TOLERANCE = 1e-5


def solve(problem: Problem, seed: int, iterations: int | None = None) -> Answer:
    """With `iterations` it stops after so many that bring no gain, whatever time they take."""
    data = _fleet(problem) if isinstance(problem, FleetProblem) else _tour(problem)
    if sum(data["demands"]) > data["vehicle_capacity"] * data.get("num_vehicles", math.inf):
        return []
    if not data["distance_matrix"].any():
        data["distance_matrix"] = 1 - np.eye(len(data["demands"]))
    parameters = hygese.AlgorithmParameters(seed=seed, useSwapStar="x_coordinates" in data)
    if iterations is None:
        parameters.timeLimit = max(problem.time_left(), 1e-3)
    else:
        parameters.nbIter = iterations
    routes: list[list[int]] = hygese.Solver(parameters, verbose=False).solve_cvrp(data).routes
    return routes if isinstance(problem, FleetProblem) else without_end(problem, [0, *routes[0]])


def _tour(problem: Problem) -> dict[str, Any]:
    distances = symmetric_distances(problem, LARGEST)
    if distances is None:
        raise refusal("hgs", "an asymmetric instance")
    nodes = len(distances)
    demands = [0] + [1] * (nodes - 1)
    return {
        "distance_matrix": distances,
        "demands": demands,
        "vehicle_capacity": nodes,
        "num_vehicles": 1,
    }


def _scale(largest: float) -> float:
    return 1.0 if SMALLEST <= largest <= LARGEST or largest == 0 else USUAL / largest


def _fleet(problem: FleetProblem) -> dict[str, Any]:
    vehicle = problem.vehicles[0]
    limit = min(vehicle.max_duration, vehicle.latest - vehicle.earliest)
    _require_cvrp(problem, limit)
    length_scale = _scale(problem.distances.max())
    demands = np.array([0.0] + [customer.demand.sum() for customer in problem.customers])
    load_scale = _scale(demands.max())
    data = {
        "distance_matrix": problem.distances * length_scale,
        "demands": demands * load_scale,
        "vehicle_capacity": vehicle.capacity.sum() * load_scale,
    }
    if not demands.any():
        data |= {"demands": np.ones(problem.nodes), "vehicle_capacity": problem.nodes}
    if len(problem.vehicles) < len(problem.customers):
        data["num_vehicles"] = len(problem.vehicles)
    if limit < math.inf:
        services = np.array([0.0] + [customer.service for customer in problem.customers])
        is_finer = problem.steps["time"] * TOLERANCE > length_scale / 2
        data["service_times"] = services * length_scale
        data["duration_limit"] = limit * length_scale - (2 * TOLERANCE if is_finer else 0)
    if problem.points is not None:
        data["x_coordinates"], data["y_coordinates"] = (
            problem.points - problem.points.min(axis=0)
        ).T
    return data


def _require_cvrp(problem: FleetProblem, limit: float) -> None:
    first = problem.vehicles[0]
    kinds = {
        (*one.capacity, one.earliest, one.latest, one.max_duration) for one in problem.vehicles
    }
    obstacles = {
        "a fleet that is under way": any(one.under_way for one in problem.vehicles),
        "shipments": bool(problem.shipments),
        "time windows": any(
            one.opens > first.earliest or one.closes < math.inf for one in problem.customers
        ),
        "several depots or open routes": any(
            (one.start, one.end) != (0, 0) for one in problem.vehicles
        ),
        "vehicles that differ": len(kinds) > 1,
        "fixed costs of vehicles": any(one.fixed_cost for one in problem.vehicles),
        "several kinds of load": len(first.capacity) > 1,
        "missing legs": problem.missing_leg is not None,
        "an asymmetric instance": not np.array_equal(problem.distances, problem.distances.T),
        "travel times that are not the distances": limit < math.inf
        and not np.allclose(problem.durations, problem.distances, rtol=0, atol=1e-8),
    }
    for what, holds in obstacles.items():
        if holds:
            raise refusal("hgs", what)
