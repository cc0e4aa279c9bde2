"""Arrays and data frames as the native module takes them: bytes under a name, where a path would be."""

import os
import sys
from typing import Any

import numpy as np

from tourlab.errors import InputError

# The keys of an instance that name a further table.
TABLE_KEYS = ("fleet", "distances", "durations")


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def as_array(value: object) -> "np.ndarray[Any, np.dtype[np.float64]]":
    cure = "give a path, n × 2 points, n × n distances, or a DataFrame of stops"
    try:
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"this {type(value).__name__} is no instance: {error}\nhelp: {cure}"
        ) from None
    if array.ndim != 2:
        raise InputError(f"an array of shape {array.shape} is no instance\nhelp: {cure}")
    return array


class Contents(dict[str, tuple[bytes, int | None]]):
    def add_instance(self, name: str, value: Any) -> str:
        """Gives the path, or else `name`, under which the value is then held."""
        if is_path(value):
            return os.fsdecode(value)
        if is_frame(value):
            self[name] = (_csv(value), None)
        else:
            array = as_array(value)
            self[name] = (array.tobytes(), array.shape[1])
        return name

    def add_table(self, name: str, value: Any) -> str:
        """The same for a table that goes with an instance."""
        if is_path(value) or is_frame(value):
            return self.add_instance(name, value)
        rows = (",".join(map(repr, row)) for row in as_array(value).tolist())
        self[name] = ("\n".join(rows).encode(), None)
        return name


def _csv(frame: Any) -> bytes:
    """An index gives the ids, unless a column does. Without a heading, it is read just so."""
    is_plain = frame.index.nlevels == 1 and frame.index.name not in ("id", "name")
    return str(frame.to_csv(index_label="" if is_plain else None)).encode()
