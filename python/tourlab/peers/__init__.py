"""Other people's solvers, unmodified, as functions for `tourlab.run` and `tourlab.solve`.

Each needs its extra, as in `pip install 'tourlab[pyvrp]'`. `python -m tourlab.peers NAME` is its
server. docs/reference/peers.md says what each takes, and how it rounds, stops and is seeded.
"""

import importlib
import importlib.metadata
from typing import Any

from tourlab._problem import Answer, FleetProblem, InventoryProblem, Problem
from tourlab.errors import InputError
from tourlab.peers._tours import shortest_by_enumeration

__all__ = ["fast_tsp", "hgs", "lkh", "ortools", "pyvrp"]

# Up to so many nodes, every tour is tried in a peer's place, as some peers fail on so few.
MAX_ENUMERATED = 4


class Peer:
    """A `function(problem, seed, **parameters)` that loads its library only when it is used."""

    def __init__(self, name: str, distribution: str) -> None:
        self.__name__ = name
        self.distribution = distribution

    def __repr__(self) -> str:
        return f"tourlab.peers.{self.__name__}"

    @property
    def version(self) -> str:
        try:
            return f"{self.distribution} {importlib.metadata.version(self.distribution)}"
        except importlib.metadata.PackageNotFoundError:
            cure = f"pip install 'tourlab[{self.__name__}]'"
            raise InputError(f"{self.distribution} is not installed\nhelp: {cure}") from None

    def prepare(self) -> Any:
        return importlib.import_module(f"tourlab.peers._{self.__name__}")

    def __call__(self, problem: Problem, seed: int, **parameters: Any) -> Answer:
        if isinstance(problem, InventoryProblem):
            cure = "use the kind `ruin_recreate`, or a function of your own"
            raise InputError(f"{self.__name__} cannot solve inventory routing\nhelp: {cure}")
        if not isinstance(problem, FleetProblem) and problem.nodes <= MAX_ENUMERATED:
            return shortest_by_enumeration(problem)
        answer: Answer = self.prepare().solve(problem, seed, **parameters)
        return answer


pyvrp = Peer("pyvrp", "pyvrp")
hgs = Peer("hgs", "hygese")
ortools = Peer("ortools", "ortools")
lkh = Peer("lkh", "elkai")
fast_tsp = Peer("fast_tsp", "fast-tsp")
