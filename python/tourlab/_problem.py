"""One solve, as a user's function gets it. Numbers are in the instance's own units."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tourlab.errors import Error

Array: TypeAlias = NDArray[np.float64]
Nodes: TypeAlias = Sequence[int] | NDArray[np.integer[Any]]
Deliveries: TypeAlias = Sequence[Sequence[Sequence[tuple[int, int]]]]
"""For each day and vehicle, its stops: a node and a quantity each."""
Answer: TypeAlias = Nodes | Sequence[Nodes] | Deliveries
"""A tour, a list of stops for each vehicle, or such lists by day with quantities."""
Function: TypeAlias = Callable[..., Answer]
"""A heuristic: `function(problem, seed, **parameters)`."""


@dataclass(frozen=True, eq=False)
class Customer:
    """A node to serve once. Service must start between `opens` and `closes`, which may be inf."""

    node: int
    demand: Array
    """Goods from the depot, of each kind of load. At the ends of a shipment it is zero."""
    service: float
    opens: float
    closes: float


@dataclass(frozen=True, eq=False)
class Shipment:
    """A load that one vehicle takes from one customer's node to another's."""

    pickup: int | None
    """None if the load is on board already."""
    delivery: int
    load: Array
    carrier: int | None
    """The index of the vehicle that must serve it, if any."""


@dataclass(frozen=True, eq=False)
class Vehicle:
    start: int
    end: int | None
    """None if it ends at its last stop."""
    capacity: Array
    stock: Array
    """The most goods from the depot that it can deliver: its capacity, until it is under way."""
    earliest: float
    latest: float
    max_duration: float
    fixed_cost: float
    under_way: bool
    """If so, it departs at `earliest`, and drives to its end even with no stops."""


class Problem:
    """A tour to find: the nodes 0 … n−1, each once. Node 0 is both ends of a remainder."""

    def __init__(self, request: dict[str, Any], report: Callable[[Answer], None]) -> None:
        self._request = request
        self._report = report
        self._started = time.process_time()
        self.nodes: int = request["nodes"]
        self.seconds: float = request["seconds"]
        """The CPU time allowed."""
        self.missing_leg: float | None = request["missing_leg"]
        """The large number that stands for a missing leg, if there are any."""
        self.steps: dict[str, Any] = request["steps"]
        """What to multiply a `distance`, a `time` or each `load` by to get whole numbers."""

    def __len__(self) -> int:
        return self.nodes

    def __repr__(self) -> str:
        return f"<tourlab.{type(self).__name__} of {self.nodes} nodes>"

    def _matrix(self, key: str) -> Array:
        if key not in self._request:
            raise Error(f"{self.nodes} nodes are too many for `{key}`; use `points`")
        matrix: Array = self._request[key]
        return matrix

    @cached_property
    def distances(self) -> Array:
        """The n × n array, from the row's node to the column's. It is the function's own to change."""
        return self._matrix("distances")

    @cached_property
    def points(self) -> Array | None:
        """The n × 2 coordinates, if the instance has any. For node 0 they are the start's."""
        points = self._request["points"]
        return None if points is None else np.array(points, dtype=np.float64)

    @property
    def end(self) -> Array | None:
        """The coordinates of a tour's end, if it has one and they are known."""
        end = self._request.get("end")
        return None if end is None else np.array(end, dtype=np.float64)

    def time_left(self) -> float:
        """What is left of `seconds`. It falls below zero."""
        return self.seconds - (time.process_time() - self._started)

    def report(self, solution: Answer) -> None:
        """Gives a new best solution to the trace. It is also the result if the solve is interrupted."""
        self._report(solution)

    def length(self, tour: Nodes) -> float:
        """Of a closed tour of nodes."""
        nodes = np.asarray(tour)
        return float(self.distances[nodes, np.roll(nodes, -1)].sum())


def _limit(time: float | None) -> float:
    return math.inf if time is None else time


class FleetProblem(Problem):
    """A plan to find: a list of customers' nodes for each of `vehicles`."""

    @cached_property
    def durations(self) -> Array:
        """The n × n travel times."""
        return self._matrix("durations")

    @cached_property
    def customers(self) -> list[Customer]:
        """Every node to serve, the ends of shipments too."""
        return [
            Customer(**one | {"demand": np.array(one["demand"]), "closes": _limit(one["closes"])})
            for one in self._request["customers"]
        ]

    @cached_property
    def shipments(self) -> list[Shipment]:
        shipments = self._request["shipments"]
        return [Shipment(**one | {"load": np.array(one["load"])}) for one in shipments]

    @cached_property
    def vehicles(self) -> list[Vehicle]:
        def vehicle(one: dict[str, Any]) -> Vehicle:
            loads: dict[str, Any] = {key: np.array(one[key]) for key in ("capacity", "stock")}
            limits: dict[str, Any] = {key: _limit(one[key]) for key in ("latest", "max_duration")}
            return Vehicle(**one | loads | limits)

        return [vehicle(one) for one in self._request["vehicles"]]


@dataclass(frozen=True)
class Depot:
    stock: int
    """Before the first day."""
    production: int
    """Of each day. It may be shipped on the same day."""
    holding_cost: float
    """Of one unit at the end of one day."""


@dataclass(frozen=True)
class Store:
    """A customer of inventory routing. Its delivery comes before its daily `use`."""

    node: int
    stock: int
    maximum: int
    minimum: int
    use: int
    holding_cost: float


class InventoryProblem(Problem):
    """Deliveries to find: for each of `days`, a list of (node, quantity) for each vehicle.

    Node 0 is the depot.
    """

    def __init__(self, request: dict[str, Any], report: Callable[[Answer], None]) -> None:
        super().__init__(request, report)
        self.days: int = request["days"]
        self.vehicles: int = request["vehicles"]
        """How many there are."""
        self.capacity: int = request["capacity"]
        self.depot = Depot(**request["depot"])
        self.customers = [Store(**one) for one in request["customers"]]
