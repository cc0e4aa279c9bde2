"""Experiments with heuristics for tours and fleets, your own among them.

`solve` finds one route, `run` runs an experiment, `open` reads results, `connect` talks to a
coordinator, and `serve` makes a function a solver for a cluster's workers.
"""

import importlib
from typing import TYPE_CHECKING

from tourlab._native import VERSION as __version__
from tourlab.errors import Error, IncompleteError, InputError, TourlabWarning

if TYPE_CHECKING:
    from tourlab import peers
    from tourlab._client import Client, connect
    from tourlab._experiment import run
    from tourlab._problem import (
        Customer,
        Depot,
        FleetProblem,
        InventoryProblem,
        Problem,
        Shipment,
        Store,
        Vehicle,
    )
    from tourlab._results import Report, Results, open
    from tourlab._server import serve
    from tourlab._solve import Solution, solve

__all__ = [
    "Client",
    "Customer",
    "Depot",
    "Error",
    "FleetProblem",
    "IncompleteError",
    "InputError",
    "InventoryProblem",
    "Problem",
    "Report",
    "Results",
    "Shipment",
    "Solution",
    "Store",
    "TourlabWarning",
    "Vehicle",
    "__version__",
    "connect",
    "open",
    "peers",
    "run",
    "serve",
    "solve",
]

# Names are imported when they are first used, so that the `tourlab` command need not load numpy.
_MODULES = {
    "_client": ["Client", "connect"],
    "_experiment": ["run"],
    "_problem": [
        "Customer",
        "Depot",
        "FleetProblem",
        "InventoryProblem",
        "Problem",
        "Shipment",
        "Store",
        "Vehicle",
    ],
    "_results": ["Report", "Results", "open"],
    "_server": ["serve"],
    "_solve": ["Solution", "solve"],
}


def _import(name: str) -> object:
    if name == "peers":
        return importlib.import_module("tourlab.peers")
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"tourlab.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'tourlab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


# A type checker would take any mistyped name for one of these.
if not TYPE_CHECKING:
    __getattr__ = _import
