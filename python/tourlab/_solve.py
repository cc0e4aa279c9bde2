"""`tourlab.solve`: one route, or one plan for a fleet."""

import inspect
import json
import os
from datetime import timedelta
from typing import Any

from tourlab import _native
from tourlab._contents import TABLE_KEYS, Contents, is_frame
from tourlab._functions import Servers
from tourlab._problem import Function
from tourlab._watcher import Watcher
from tourlab.errors import Error, InputError

# The options of `tourlab solve` that are keywords here.
OPTIONS = frozenset(
    [
        "columns",
        "depot",
        "end",
        "rounding",
        "vehicles",
        "capacity",
        "vehicle_cost",
        "speed",
        "leg_units",
        "adapt",
        "periods",
        "solutions",
    ]
) | set(TABLE_KEYS)


class Solution:
    """The keys of `tourlab solve --json`, as attributes. A notebook shows its picture."""

    instance: str
    heuristic: str
    seed: int
    cities: int
    length: float
    route: list[Any]
    """Of a tour: the ids in driving order."""
    routes: list[dict[str, Any]]
    """Of a fleet: each used vehicle, with its depot, its departure and its stops."""
    distance: float
    holding_cost: float
    """Of inventory routing, whose routes also have a day and quantities."""
    lower_bound: float | None
    """Of `branch_and_cut`."""
    vehicles: int
    unserved: list[dict[str, Any]]

    def __init__(self, solved: _native.Solved, keys: dict[str, Any]) -> None:
        self._solved: _native.Solved | None = solved
        vars(self).update(keys)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_solved"}

    def svg(self) -> str:
        """Its picture."""
        return self._with_instance().svg()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file as `--out` would, or as `--plot` would if its name ends in .svg."""
        option = "plot" if os.fspath(path).lower().endswith(".svg") else "out"
        self._with_instance().save([f"--{option}={os.fspath(path)}"])

    def _with_instance(self) -> _native.Solved:
        if self._solved is None:
            raise Error("a pickled solution has only its attributes\nhelp: draw or save it before")
        return self._solved

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_solved": None}

    def __repr__(self) -> str:
        return f"<tourlab.Solution of {self.instance}: {self.cities} cities, length {self.length}>"

    def __str__(self) -> str:
        return self._solved.text() if self._solved else repr(self)

    def _repr_svg_(self) -> str | None:
        return self._solved.svg() if self._solved else None


def solve(
    instance: Any,
    heuristic: str | Function | None = None,
    time_limit: float | str | timedelta | None = None,
    seed: int = 1,
    threads: int | None = None,
    *,
    progress: bool | None = None,
    **parameters: Any,
) -> Solution:
    """Finds one route or one plan, as `tourlab solve` does.

    `instance` is anything that the command takes, n × 2 points, n × n distances, or a DataFrame of
    stops. `heuristic` is a kind or a function, and `parameters` are its own. They may also be the
    command's options, such as `depot`, `end`, `capacity` or `adapt`.
    """
    contents = Contents()
    source = contents.add_instance("table" if is_frame(instance) else "array", instance)
    if isinstance(time_limit, timedelta):
        time_limit = time_limit.total_seconds()
    options = {"time_limit": time_limit, "seed": seed, "threads": threads}
    for key in OPTIONS & parameters.keys() - _own_parameters(heuristic):
        value = parameters.pop(key)
        is_table = key in TABLE_KEYS and value is not None
        options[key] = contents.add_table(key, value) if is_table else value
    solvers = {}
    if callable(heuristic):
        name = getattr(heuristic, "__name__", "")
        name = name if name.isidentifier() else "function"
        solvers[name] = heuristic
        parameters = {"solver": name} | {
            f"parameters.{key}": one for key, one in parameters.items()
        }
    options["heuristic"] = "external" if callable(heuristic) else heuristic
    words = [
        _option(key, one) for key, one in options.items() if one is not None and one is not False
    ]
    words += [_setting(key, value) for key, value in parameters.items() if value is not None]
    seconds = time_limit if isinstance(time_limit, int | float) else None
    with Servers(solvers) as servers, Watcher(progress, seconds) as watcher:
        try:
            solved, keys = _native.solve([*words, *servers.words, "--", source], contents, watcher)
        except Error as error:
            raise servers.with_own_error(error) from None
    return Solution(solved, json.loads(keys))


def _own_parameters(heuristic: object) -> set[str]:
    """A function's own names come before the command's options."""
    try:
        return set(inspect.signature(heuristic).parameters) if callable(heuristic) else set()
    except ValueError:
        return set()


def _option(key: str, value: Any) -> str:
    flag = "--" + key.replace("_", "-")
    if isinstance(value, dict):
        value = [f"{role}={column}" for role, column in value.items()]
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        value = ",".join(map(str, value))
    return flag if value is True else f"{flag}={value}"


def _setting(key: str, value: Any) -> str:
    try:
        plain = value.item() if hasattr(value, "item") else value
        return f"--set={key}={json.dumps(plain, ensure_ascii=False, allow_nan=False)}"
    except (TypeError, ValueError):
        cure = "make it a finite number, a text, True or False"
        raise InputError(f"`{key}` cannot be {value!r:.60}\nhelp: {cure}") from None
