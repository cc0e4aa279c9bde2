"""A tour's or a fleet's problem in the whole numbers that PyVRP and OR-Tools take.

Where the instance's steps are too fine for them, times are rounded so that what is on time for the
peer is on time.
"""

import itertools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tourlab._problem import Answer, Array, FleetProblem, Problem
from tourlab.peers._tours import Integers, whole_distances

# Their penalties and guides suit legs of up to about this length.
LONGEST_LEG = 1_000_000
# No limit, and a missing leg. PyVRP takes numbers up to 2**44.
NEVER = 1 << 42
# At most about this share of a solve's time goes to reporting new bests.
REPORTING_SHARE = 0.01


@dataclass(frozen=True)
class Stop:
    node: int
    demand: tuple[int, ...] = ()
    service: int = 0
    opens: int = 0
    closes: int = NEVER


@dataclass(frozen=True)
class Shipment:
    pickup: int | None
    delivery: int
    load: tuple[int, ...]
    carrier: int | None


@dataclass(frozen=True)
class Vehicle:
    start: int = 0
    end: int = 0
    capacity: tuple[int, ...] = ()
    stock: tuple[int, ...] = ()
    earliest: int = 0
    latest: int = NEVER
    max_duration: int = NEVER
    fixed_cost: int = 0
    under_way: bool = False


@dataclass
class Model:
    """A fleet's matrices have one more node, which is 0 from everywhere: the end of open routes."""

    problem: Problem
    distances: Integers
    durations: Integers | None
    """None if no time has a limit."""
    stops: list[Stop]
    vehicles: list[Vehicle]
    shipments: list[Shipment] = field(default_factory=list)
    _next_report: float = 0.0

    def answer(self, routes: list[list[int]]) -> Answer:
        """What the solve returns for a list of nodes for each vehicle."""
        if not isinstance(self.problem, FleetProblem):
            return [0, *routes[0]]
        for vehicle, stops in zip(self.vehicles, routes, strict=True):
            legs = itertools.pairwise([vehicle.start, *stops, vehicle.end])
            if (
                self.problem.missing_leg
                and stops
                and any(self.distances[leg] == NEVER for leg in legs)
            ):
                return []
        return routes if sum(map(len, routes)) == len(self.stops) else []

    def try_to_report(self, routes: Callable[[], list[list[int]]]) -> bool:
        """Reports a new best, unless reports have taken too much of the time lately."""
        if (started := time.perf_counter()) < self._next_report:
            return False
        cpu = time.process_time()
        if answer := self.answer(routes()):
            self.problem.report(answer)
        self._next_report = started + (time.process_time() - cpu) / REPORTING_SHARE
        return True


def model_of(problem: Problem) -> Model:
    if not isinstance(problem, FleetProblem):
        stops = [Stop(node) for node in range(1, problem.nodes)]
        return Model(
            problem, whole_distances(problem, NEVER // problem.nodes), None, stops, [Vehicle()]
        )
    distances, cost_factor = _legs(problem, problem.distances, "distance", np.rint)
    durations, time_factor = _legs(problem, problem.durations, "time", np.ceil)
    # The margin keeps a whole number of steps whole, whatever its last bits as a float.
    margin: float = 0.25 * time_factor / problem.steps["time"]

    def up(time: float) -> int:
        return math.ceil(time * time_factor - margin)

    def down(time: float) -> int:
        return math.floor(min(time * time_factor + margin, NEVER))

    def load(parts: Array) -> tuple[int, ...]:
        return tuple(min(round(part), NEVER) for part in parts * problem.steps["load"])

    stops = [
        Stop(
            one.node,
            load(one.demand),
            up(one.service),
            min(up(one.opens), down(one.closes)),
            down(one.closes),
        )
        for one in problem.customers
    ]
    vehicles = [
        Vehicle(
            start=one.start,
            end=problem.nodes if one.end is None else one.end,
            capacity=load(one.capacity),
            stock=load(one.stock),
            earliest=min(up(one.earliest), down(one.latest)),
            latest=down(one.latest),
            max_duration=down(one.max_duration),
            fixed_cost=round(one.fixed_cost * cost_factor),
            under_way=one.under_way,
        )
        for one in problem.vehicles
    ]
    shipments = [
        Shipment(one.pickup, one.delivery, load(one.load), one.carrier) for one in problem.shipments
    ]
    limits = [stop.closes for stop in stops] + [
        min(one.latest, one.max_duration) for one in vehicles
    ]
    return Model(
        problem, distances, durations if min(limits) < NEVER else None, stops, vehicles, shipments
    )


def _legs(
    problem: FleetProblem, legs: Array, unit: str, rounding: np.ufunc
) -> tuple[Integers, float]:
    """The matrix, and how many of its units make one of the instance's."""
    is_missing = legs == (problem.missing_leg or math.inf)
    real = np.where(is_missing, 0, legs)
    steps = problem.steps[unit]
    factor = min(steps, 10.0 ** math.floor(math.log10(LONGEST_LEG / (real.max() or 1.0))))
    whole = rounding(np.rint(real * steps) / (steps / factor)).astype(np.int64)
    whole[is_missing] = NEVER
    return np.pad(whole, (0, 1)), factor
