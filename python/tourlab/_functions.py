"""Runs a user's functions as servers, a process for each thread, so that all threads solve at once.

Each function is pickled by value into a folder of its own, which `python -m tourlab._functions FOLDER`
serves. So one that a notebook or a script defines needs no module.
"""

import io
import linecache
import marshal
import os
import pickle
import shlex
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any, Self

import cloudpickle

from tourlab._problem import Function
from tourlab._server import answer_requests, version_of
from tourlab.errors import Error, InputError

FUNCTION_FILE = "function.pickle"
ERROR_FILE = "error.pickle"


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle drops the name of a function's file, and a traceback would then have no lines."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


class Servers:
    """`words` are the `--server` options for functions, or for commands that are given as text."""

    def __init__(self, solvers: Mapping[str, Function | str]) -> None:
        self._folders: list[tempfile.TemporaryDirectory[str]] = []
        try:
            self.words = [
                f"--server={name}={self._command(name, one)}" for name, one in solvers.items()
            ]
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for folder in self._folders:
            folder.cleanup()

    def _command(self, name: str, solver: Function | str) -> str:
        if isinstance(solver, str):
            return solver
        if not callable(solver):
            cure = "give a function(problem, seed), or a server's command"
            raise InputError(f"the solver `{name}` is a {type(solver).__name__}\nhelp: {cure}")
        version = version_of(solver)
        function = io.BytesIO()
        try:
            Pickler(function).dump(solver)
        except Exception as error:
            raise InputError(
                f"the solver `{name}` cannot be sent to another process: {error}\n"
                "help: make locks, files and connections inside the function, not outside it"
            ) from error
        # A notebook's cells are in no file, and a traceback needs their lines.
        sources = {path: entry for path, entry in linecache.cache.items() if entry[1:2] == (None,)}
        self._folders.append(tempfile.TemporaryDirectory(prefix="tourlab-"))
        folder = Path(self._folders[-1].name)
        contents = (sys.path, sources, version, function.getvalue())
        (folder / FUNCTION_FILE).write_bytes(pickle.dumps(contents))
        return shlex.join([sys.executable, "-m", "tourlab._functions", str(folder)])

    def with_own_error(self, error: Error) -> Error:
        """`error`, made an instance also of the exception that a function raised, if one did."""
        for file in (Path(folder.name) / ERROR_FILE for folder in self._folders):
            # If it cannot be rebuilt here, the message still has its traceback.
            with suppress(Exception):
                text, own = pickle.loads(file.read_bytes())
                message = str(error) if text in str(error) else f"{error}\n\n{text}"
                return _as_both(error, own, message)
        return error


def _as_both(error: Error, own: Exception, message: str) -> Error:
    bases = (type(own),) if isinstance(own, type(error)) else (type(own), type(error))
    if issubclass(type(error), type(own)):
        bases = (type(error),)
    keys = {"__str__": lambda _: message, "__module__": type(own).__module__}
    kind = type(type(own).__name__, bases, keys)
    both: Error = kind.__new__(kind)  # type: ignore[call-overload]
    both.args = own.args
    vars(both).update(vars(own) | vars(error))
    return both


def main(folder: Path) -> None:
    sys.path, sources, version, pickled = pickle.loads((folder / FUNCTION_FILE).read_bytes())
    linecache.cache.update(sources)

    def keep(error: Exception, text: str) -> None:
        # If it cannot be pickled, its traceback still reaches the user as the solve's failure.
        with suppress(Exception):
            draft = folder / str(os.getpid())
            draft.write_bytes(cloudpickle.dumps((text, error)))
            draft.replace(folder / ERROR_FILE)

    answer_requests(lambda: pickle.loads(pickled), version, keep)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
