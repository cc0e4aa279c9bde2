"""The server's side of the protocol in docs/reference/servers.md."""

import functools
import hashlib
import inspect
import io
import json
import os
import sys
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from tourlab._problem import Answer, FleetProblem, Function, InventoryProblem, Problem
from tourlab.errors import Error

KINDS = {"tour": Problem, "fleet": FleetProblem, "inventory": InventoryProblem}


def serve(function: Function, version: str | None = None) -> None:
    """Solves with `function(problem, seed, **parameters)` until the worker that started this ends.

    It is the main of a program for `--server NAME=COMMAND`. What the function prints goes to
    standard error. `version` is stored with the results, and by default follows the function's source.
    """
    if os.isatty(0):
        sys.exit(f"This is a solver for tourlab. Give it --server 'NAME=python3 {sys.argv[0]}'.")
    answer_requests(lambda: function, version or version_of(function), lambda error, text: None)


def version_of(function: Function) -> str:
    if isinstance(version := getattr(function, "version", None), str):
        return version
    while isinstance(function, functools.partial):
        function = function.func
    code = function if inspect.isroutine(function) else type(function)
    try:
        source = inspect.getsource(code).encode()
    except (OSError, TypeError):
        return code.__name__
    return f"{code.__name__} {hashlib.sha256(source).hexdigest()[:12]}"


def _as_json(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else list(value)


class Streams:
    """Takes the standard streams for the protocol, so that no library's output can get into it."""

    def __init__(self) -> None:
        self._input = io.BufferedReader(io.FileIO(os.dup(0)), buffer_size=1 << 16)
        self._output = io.BufferedWriter(io.FileIO(os.dup(1), "w"))
        self._encode = json.JSONEncoder(
            default=_as_json, separators=(",", ":"), allow_nan=False
        ).encode
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        if isinstance(sys.stdout, io.TextIOWrapper):
            # What was printed last must be there if the program crashes.
            sys.stdout.reconfigure(line_buffering=True)

    def send(self, **message: object) -> None:
        self._output.write(self._encode(message).encode() + b"\n")
        self._output.flush()

    def receive(self) -> dict[str, Any] | None:
        if not (line := self._input.readline()).endswith(b"\n"):
            return None
        request: dict[str, Any] = json.loads(line)
        for key in request["binary"]:
            matrix = request[key] = np.empty((request["nodes"],) * 2, dtype="<f8")
            if self._input.readinto(matrix.data) < matrix.nbytes:
                return None
        return request


def answer_requests(
    load: Callable[[], Function], version: str, on_error: Callable[[Exception, str], None]
) -> None:
    streams = Streams()
    # Loading may import modules that print.
    function = load()
    # A peer loads its library now, so that no solve is charged for that.
    getattr(function, "prepare", lambda: None)()
    streams.send(protocol=1, version=version, binary=True)
    while request := streams.receive():

        def report(solution: Answer, request_id: int = request["id"]) -> None:
            streams.send(id=request_id, best=solution)

        problem = KINDS[request["kind"]](request, report)
        try:
            streams.send(
                id=request["id"],
                solution=function(problem, request["seed"], **request["parameters"]),
            )
        except Exception as error:  # noqa: BLE001 - whatever it is, it fails this solve alone
            text = describe(error)
            on_error(error, text)
            streams.send(id=request["id"], error=text)


def describe(error: Exception) -> str:
    """Its traceback from the user's function on. tourlab's own errors say all in their message."""
    if isinstance(error, Error):
        return str(error)
    frames = error.__traceback__.tb_next if error.__traceback__ else None
    return "".join(traceback.format_exception(type(error), error, frames)).strip()
