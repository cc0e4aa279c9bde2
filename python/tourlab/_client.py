"""`tourlab.connect`: experiments on a coordinator and its workers."""

import os
from numbers import Integral
from typing import TYPE_CHECKING, Any

from tourlab import _keys, _native
from tourlab._results import Results, command, incomplete
from tourlab._watcher import Watcher
from tourlab.errors import InputError

if TYPE_CHECKING:
    import pandas


class Client:
    """Each call connects anew, so a client outlasts restarts of its coordinator.

    A `name` may be left out where the coordinator has only one experiment.
    """

    def __init__(self, access: str | os.PathLike[str]) -> None:
        self._access = os.path.abspath(access)
        self._location = f"--access={self._access}"
        self._last_submitted: str | None = None

    def submit(self, experiment: _keys.Experiment, *, priority: int | None = None) -> str:
        """Starts, resumes or extends an experiment, and gives its name.

        A higher `priority` gets workers first. Without one, a new experiment has 0, and another
        keeps its own.
        """
        if priority is not None and not (isinstance(priority, Integral) and abs(priority) < 2**31):
            raise InputError(
                f"{priority!r} is no priority\n"
                f"help: give a whole number from {1 - 2**31} to {2**31 - 1}"
            )
        given = _keys.read(experiment)
        if given.functions:
            raise InputError(
                f"the function of `{min(given.functions)}` cannot be sent to workers\n"
                "help: start them with --server NAME=COMMAND, and give NAME as its `solver`"
            )
        with _keys.without_lines():
            self._last_submitted = _native.submit(
                self._access, given.path, given.keys, priority, Watcher()
            )
        return self._last_submitted

    def wait(self, name: str | None = None, *, progress: bool | None = None) -> Results:
        """Waits for an experiment's end, by default that of the last one submitted.

        It raises an `IncompleteError` if solves failed or it was cancelled.
        """
        with Watcher(progress) as watcher:
            name, why = _native.wait_for(self._access, name or self._last_submitted or "", watcher)
        if why is not None:
            raise incomplete(why, self.results(name))
        return self.results(name)

    def results(self, name: str | None = None) -> Results:
        """Those so far, of one experiment or of all."""
        return Results(self._location, name)

    def status(self, name: str | None = None) -> dict[str, Any]:
        """What `tourlab status --json` prints."""
        return self.results(name).status()

    def query(self, sql: str) -> "pandas.DataFrame":
        """The rows of one read-only SQL statement."""
        return self.results().query(sql)

    def cancel(self, name: str | None = None) -> None:
        """Stops an experiment, and keeps what is done."""
        command("cancel", self._location, name)

    def retry(self, name: str | None = None) -> None:
        """Resumes an experiment, and tries what failed again."""
        command("retry", self._location, name)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Fetches a copy of the database."""
        command("export", self._location, None, f"--out={os.fspath(path)}")

    def __repr__(self) -> str:
        return f"<tourlab.Client of {self._access}>"


def connect(access: str | os.PathLike[str] = "tourlab-access.toml") -> Client:
    """A client of the coordinator that wrote this access file. It fails if none answers."""
    client = Client(access)
    client.status()
    return client
