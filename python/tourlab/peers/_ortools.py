"""The routing library of OR-Tools, for tours, for fleets, and for fleets under way.

Its search takes no seed, so the seed shuffles the order in which it is given the customers.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from tourlab._problem import Answer, FleetProblem, Problem
from tourlab.errors import Error, InputError
from tourlab.peers._routing import NEVER, Model, model_of
from tourlab.peers._tours import Integers

# The cost of leaving a customer out, in legs. With it, a search can start from an incomplete plan.
UNSERVED_LEGS = 100


def solve(
    problem: Problem,
    seed: int,
    first_solution: str = "automatic",
    metaheuristic: str = "guided_local_search",
    solution_limit: int | None = None,
) -> Answer:
    """With `solution_limit` it stops after finding so many, whatever time they take."""
    model = model_of(problem)
    routing = Routing(model, seed)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = _choice(
        routing_enums_pb2.FirstSolutionStrategy, first_solution
    )
    parameters.local_search_metaheuristic = _choice(
        routing_enums_pb2.LocalSearchMetaheuristic, metaheuristic
    )
    if solution_limit is None:
        parameters.time_limit.FromMicroseconds(max(int(problem.time_left() * 1e6), 1000))
    else:
        parameters.solution_limit = solution_limit
    reported = [float("inf")]

    def on_solution() -> None:
        cost = routing.inner.CostVar().Max()
        if cost < reported[0] and model.try_to_report(
            lambda: routing.routes(lambda next: next.Value())
        ):
            reported[0] = cost

    routing.inner.AddAtSolutionCallback(on_solution)
    if solution := routing.inner.SolveWithParameters(parameters):
        return model.answer(routing.routes(solution.Value))
    if isinstance(problem, FleetProblem):
        return []
    raise Error("ortools found no tour in its time\nhelp: raise `time_limit`")


def _choice(choices: Any, name: str) -> Any:
    known = [key.lower() for key, _ in choices.Value.items()]
    if name.lower() not in known:
        raise InputError(f"ortools has no `{name}`\nhelp: use one of {', '.join(known)}")
    return choices.Value.Value(name.upper())


class Routing:
    def __init__(self, model: Model, seed: int) -> None:
        self._model = model
        depots = sorted({node for one in model.vehicles for node in (one.start, one.end)})
        customers = np.random.default_rng(seed).permutation([stop.node for stop in model.stops])
        self._nodes: list[int] = depots + customers.tolist()
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        starts = [self._numbers[vehicle.start] for vehicle in model.vehicles]
        ends = [self._numbers[vehicle.end] for vehicle in model.vehicles]
        self._manager = pywrapcp.RoutingIndexManager(len(self._nodes), len(starts), starts, ends)
        self.inner = pywrapcp.RoutingModel(self._manager)
        self.inner.SetArcCostEvaluatorOfAllVehicles(self._matrix(model.distances))
        if isinstance(model.problem, FleetProblem):
            self._add_fleet()
            self._add_loads()
            self._add_shipments()
        if model.durations is not None:
            self._add_times(model.durations)

    def routes(self, value_of: Callable[[Any], int]) -> list[list[int]]:
        routes: list[list[int]] = [[] for _ in self._model.vehicles]
        for vehicle, route in enumerate(routes):
            index = self.inner.Start(vehicle)
            while not self.inner.IsEnd(index := value_of(self.inner.NextVar(index))):
                route.append(self._nodes[self._manager.IndexToNode(index)])
        return routes

    def _index(self, node: int) -> int:
        return int(self._manager.NodeToIndex(self._numbers[node]))

    def _matrix(self, legs: Integers) -> int:
        return int(
            self.inner.RegisterTransitMatrix(legs[np.ix_(self._nodes, self._nodes)].tolist())
        )

    def _add_fleet(self) -> None:
        model = self._model
        for index, vehicle in enumerate(model.vehicles):
            self.inner.SetFixedCostOfVehicle(vehicle.fixed_cost, index)
            self.inner.SetVehicleUsedWhenEmpty(vehicle.under_way, index)
        longest = int(model.distances[model.distances < NEVER].max())
        penalty = UNSERVED_LEGS * (longest + max(one.fixed_cost for one in model.vehicles) + 1)
        for stop in model.stops:
            self.inner.AddDisjunction([self._index(stop.node)], penalty)

    def _add_dimension(
        self, name: str, changes: dict[int, int], limits: list[int], starts_empty: bool
    ) -> None:
        transits = self.inner.RegisterUnaryTransitVector(
            [changes.get(node, 0) for node in self._nodes]
        )
        self.inner.AddDimensionWithVehicleCapacity(transits, 0, limits, starts_empty, name)

    def _add_loads(self) -> None:
        model = self._model
        for kind in range(len(model.vehicles[0].capacity)):
            goods = {stop.node: stop.demand[kind] for stop in model.stops if stop.demand[kind]}
            if goods:
                self._add_dimension(
                    f"goods {kind}", goods, [one.stock[kind] for one in model.vehicles], True
                )
            if not model.shipments:
                continue
            # What is on board starts at whatever the route unloads without having picked it up.
            changes = {node: -demand for node, demand in goods.items()}
            changes |= {one.delivery: -one.load[kind] for one in model.shipments}
            changes |= {
                one.pickup: one.load[kind] for one in model.shipments if one.pickup is not None
            }
            starts_empty = not goods and all(one.pickup is not None for one in model.shipments)
            capacities = [one.capacity[kind] for one in model.vehicles]
            self._add_dimension(f"on board {kind}", changes, capacities, starts_empty)

    def _add_shipments(self) -> None:
        if not self._model.shipments:
            return
        self.inner.AddConstantDimension(1, len(self._nodes) + 1, True, "position")
        position = self.inner.GetDimensionOrDie("position").CumulVar
        vehicle_of = self.inner.VehicleVar
        for one in self._model.shipments:
            delivery = self._index(one.delivery)
            if one.carrier is not None:
                vehicle_of(delivery).SetValues([-1, one.carrier])
            if one.pickup is not None:
                pickup = self._index(one.pickup)
                self.inner.AddPickupAndDelivery(pickup, delivery)
                self.inner.solver().Add(vehicle_of(pickup) == vehicle_of(delivery))
                self.inner.solver().Add(position(pickup) <= position(delivery))

    def _add_times(self, durations: Integers) -> None:
        transits = durations.copy()
        for stop in self._model.stops:
            transits[stop.node] += stop.service
        self.inner.AddDimension(self._matrix(transits), NEVER, NEVER, False, "time")
        clock = self.inner.GetDimensionOrDie("time")
        for stop in self._model.stops:
            clock.CumulVar(self._index(stop.node)).SetRange(stop.opens, stop.closes)
        for index, vehicle in enumerate(self._model.vehicles):
            last_departure = vehicle.earliest if vehicle.under_way else vehicle.latest
            clock.CumulVar(self.inner.Start(index)).SetRange(vehicle.earliest, last_departure)
            clock.CumulVar(self.inner.End(index)).SetMax(vehicle.latest)
            if vehicle.max_duration < NEVER:
                clock.SetSpanUpperBoundForVehicle(vehicle.max_duration, index)
