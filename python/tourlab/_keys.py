"""An experiment as the native module takes it: a path, or the keys of a file as JSON."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, TypeAlias

from tourlab._contents import TABLE_KEYS, Contents, is_frame, is_path
from tourlab._problem import Function
from tourlab.errors import InputError

Experiment: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]

# What messages call an experiment that is in no file.
NO_FILE = "the experiment"


@dataclass
class Given:
    path: str
    keys: tuple[str, Contents] | None = None
    functions: dict[str, Function] = field(default_factory=dict)
    """Those that stand in it as a heuristic's `solver`, by that heuristic's label."""


@contextmanager
def without_lines() -> Iterator[None]:
    """A dict has no lines for an error to name."""
    try:
        yield
    except InputError as error:
        raise InputError(re.sub(rf"^{NO_FILE}, line \d+", NO_FILE, str(error))) from None


def read(experiment: Experiment) -> Given:
    if isinstance(experiment, str | os.PathLike):
        return Given(os.fspath(experiment))
    if not isinstance(experiment, Mapping):
        cure = "give the path of an experiment file, or a dict of its keys"
        raise InputError(f"a {type(experiment).__name__} is no experiment\nhelp: {cure}")
    given = Given(NO_FILE)
    keys = dict(experiment)
    contents = Contents()
    if "instances" in keys:
        keys["instances"] = [_entry(name, one, contents) for name, one in _named(keys["instances"])]
    if isinstance(heuristics := keys.get("heuristics"), Mapping):
        keys["heuristics"] = {
            label: _heuristic(label, one, given) for label, one in heuristics.items()
        }
    try:
        given.keys = (json.dumps(_plain(keys), allow_nan=False), contents)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{NO_FILE}: {error}\nhelp: use finite numbers, texts, lists and dicts"
        ) from None
    return given


def _named(instances: Any) -> list[tuple[str, Any]]:
    """Each instance with the name that it gets if it is in memory."""
    if isinstance(instances, Mapping) and "path" not in instances:
        return [(str(name), one) for name, one in instances.items()]
    is_one = is_path(instances) or is_frame(instances) or isinstance(instances, Mapping)
    if is_one or getattr(instances, "ndim", None) == 2 or not hasattr(instances, "__iter__"):
        instances = [instances]
    return [(f"instance-{number}", one) for number, one in enumerate(instances, 1)]


def _entry(name: str, instance: Any, contents: Contents) -> Any:
    if not isinstance(instance, Mapping):
        return contents.add_instance(name, instance)
    entry = dict(instance)
    if "path" in entry:
        entry["path"] = contents.add_instance(name, entry["path"])
    for key in TABLE_KEYS:
        if entry.get(key) is not None:
            entry[key] = contents.add_table(f"{name}-{key}", entry[key])
    return entry


def _heuristic(label: str, table: Any, given: Given) -> Any:
    table = {"solver": table} if callable(table) else table
    if not isinstance(table, Mapping) or "solver" not in table:
        return table
    if callable(table["solver"]):
        given.functions[label] = table["solver"]
        table = {**table, "solver": label}
    return {"kind": "external", **table}


def _plain(value: Any) -> Any:
    """With only the types that TOML has. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        return {key: _plain(one) for key, one in value.items() if one is not None}
    if isinstance(value, list | tuple | range):
        return [_plain(one) for one in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, timedelta):
        return value.total_seconds()
    return value.tolist() if hasattr(value, "tolist") else value
