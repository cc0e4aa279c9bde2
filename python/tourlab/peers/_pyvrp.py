"""PyVRP, for tours, for fleets, and for fleets under way."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pyvrp

from tourlab._problem import Answer, Problem
from tourlab.peers._routing import NEVER, Model, Stop, Vehicle, model_of
from tourlab.peers._tours import Integers

# Its penalties weigh a unit of load against one of distance, and suit legs of about this length.
USUAL_LEG = 1000


@dataclass
class Translation:
    data: pyvrp.ProblemData
    clients: list[int]
    """The node of each."""
    pairs: list[tuple[int, int]]
    """The pickup and the delivery of each shipment."""
    vehicles: list[list[int]]
    """Those of each type."""

    def routes(self, solution: pyvrp.Solution) -> list[list[int]]:
        routes: list[list[int]] = [[] for alike in self.vehicles for _ in alike]
        free = [iter(alike) for alike in self.vehicles]
        for route in solution.routes():
            routes[next(free[route.vehicle_type()])] = [
                self.clients[visit.idx]
                if visit.is_client()
                else self.pairs[visit.idx][visit.is_delivery()]
                for visit in route
                if not visit.is_depot()
            ]
        return routes


class Bests(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
    unreported: pyvrp.Solution | None = None

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            self.unreported = best


def solve(problem: Problem, seed: int, iterations: int | None = None) -> Answer:
    """With `iterations` it makes so many, whatever time they take."""
    model = model_of(problem)
    translation = _translate(model)
    bests = Bests()
    left = iter(range(iterations or 0))

    def stop(_best_cost: int) -> bool:
        best = bests.unreported
        if best is not None and model.try_to_report(lambda: translation.routes(best)):
            bests.unreported = None
        return problem.time_left() <= 0 if iterations is None else next(left, None) is None

    parameters = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=bests))
    best = pyvrp.solve(translation.data, stop, seed, collect_stats=False, params=parameters).best
    return model.answer(translation.routes(best)) if best.is_feasible() else []


class Loads:
    """PyVRP's kinds of load. With shipments, the goods from the depot count once more by themselves,
    against the stock. Each vehicle that must serve certain shipments has a kind that no other takes.
    """

    def __init__(self, model: Model) -> None:
        self._has_shipments = bool(model.shipments)
        self._carriers = sorted({one.carrier for one in model.shipments if one.carrier is not None})
        self._weight = max(int(model.distances[model.distances < NEVER].max()) // USUAL_LEG, 1)

    def _weighted(self, parts: list[int]) -> list[int]:
        return [min(part * self._weight, NEVER) for part in parts]

    def of_goods(self, demand: tuple[int, ...]) -> list[int]:
        return self._weighted([*demand] * (1 + self._has_shipments) + [0] * len(self._carriers))

    def of_shipment(self, load: tuple[int, ...], carrier: int | None) -> list[int]:
        own = [USUAL_LEG * (other == carrier) for other in self._carriers]
        return self._weighted([*load] + [0] * len(load) + own)

    def capacity(self, index: int, vehicle: Vehicle) -> tuple[int, ...]:
        own = [NEVER * (other == index) for other in self._carriers]
        on_board = [*vehicle.capacity] if self._has_shipments else []
        return tuple(self._weighted([*on_board, *vehicle.stock, *own]))


def _window(stop: Stop, prefix: str = "") -> dict[str, int]:
    keys = {"tw_early": stop.opens, "tw_late": stop.closes, "service_duration": stop.service}
    return {prefix + key: value for key, value in keys.items()}


def _translate(model: Model) -> Translation:
    loads = Loads(model)
    stops = {stop.node: stop for stop in model.stops}
    goods = {stop.node: loads.of_goods(stop.demand) for stop in model.stops}
    pairs = []
    shipments = []
    for one in model.shipments:
        amount = goods[one.delivery] = loads.of_shipment(one.load, one.carrier)
        if one.pickup is not None:
            del goods[one.pickup], goods[one.delivery]
            windows = _window(stops[one.pickup], "pickup_") | _window(
                stops[one.delivery], "delivery_"
            )
            shipments.append(pyvrp.Shipment(one.pickup, one.delivery, amount=amount, **windows))
            pairs.append((one.pickup, one.delivery))

    nodes, distances, vehicles = _with_own_starts(model)
    depots = sorted({node for vehicle in vehicles for node in (vehicle.start, vehicle.end)})
    alike = defaultdict(list)
    for index, vehicle in enumerate(vehicles):
        alike[replace(vehicle, capacity=loads.capacity(index, vehicle))].append(index)
    types = [
        pyvrp.VehicleType(
            num_available=len(indices),
            capacity=list(kind.capacity),
            start_depot=depots.index(kind.start),
            end_depot=depots.index(kind.end),
            fixed_cost=kind.fixed_cost,
            tw_early=kind.earliest,
            start_late=kind.earliest if kind.under_way else kind.latest,
            tw_late=kind.latest,
            shift_duration=kind.max_duration,
        )
        for kind, indices in alike.items()
    ]
    if model.durations is None:
        durations = np.zeros_like(distances)
    else:
        durations = model.durations[np.ix_(nodes, nodes)]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x=0, y=0)] * len(nodes),
        clients=[pyvrp.Client(node, load, **_window(stops[node])) for node, load in goods.items()],
        depots=[pyvrp.Depot(node) for node in depots],
        vehicle_types=types,
        distance_matrices=[distances],
        duration_matrices=[durations],
        shipments=shipments,
    )
    return Translation(data, list(goods), pairs, list(alike.values()))


def _with_own_starts(model: Model) -> tuple[list[int], Integers, list[Vehicle]]:
    """The node of each location, their distances, and the vehicles with locations for nodes.

    A vehicle under way drives to its end even with no stops, but PyVRP charges only those that have
    some. So each gets a start of its own, from which it pays only for the detour.
    """
    nodes = list(range(len(model.distances)))
    vehicles = []
    for vehicle in model.vehicles:
        vehicles.append(replace(vehicle, start=len(nodes)) if vehicle.under_way else vehicle)
        nodes += [vehicle.start] * vehicle.under_way
    if len(nodes) == len(model.distances):
        return nodes, model.distances, vehicles
    distances = model.distances[np.ix_(nodes, nodes)]
    customers = [stop.node for stop in model.stops]
    for vehicle in (vehicle for vehicle in vehicles if vehicle.under_way):
        distances[vehicle.start, customers] -= distances[vehicle.start, vehicle.end]
    # Every customer is entered once, so adding the same to all such legs changes no choice.
    distances[:, customers] -= distances.min()
    np.fill_diagonal(distances, 0)
    return nodes, distances, vehicles
