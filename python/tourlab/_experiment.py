"""`tourlab.run`: an experiment on this machine."""

import os
from collections.abc import Mapping

from tourlab import _keys, _native
from tourlab._functions import Servers
from tourlab._problem import Function
from tourlab._results import Results, incomplete
from tourlab._watcher import Watcher


def run(
    experiment: _keys.Experiment,
    db: str | os.PathLike[str] = "tourlab.db",
    solvers: Mapping[str, Function | str] | None = None,
    threads: int | None = None,
    *,
    progress: bool | None = None,
) -> Results:
    """Runs an experiment, as `tourlab run` does. Running it again resumes or extends it.

    `experiment` is a path, or a dict of the file's keys. `solvers` gives each `solver` that it names:
    a `function(problem, seed, **parameters)`, or the command of a server.

    If solves fail, it raises an `IncompleteError` with the results so far. Where a function raised an
    exception, that error has the exception's type too, and its traceback.
    """
    given = _keys.read(experiment)
    words = [f"--db={os.fspath(db)}", *([] if threads is None else [f"--threads={threads}"])]
    with Servers({**given.functions, **(solvers or {})}) as servers, Watcher(progress) as watcher:
        with _keys.without_lines():
            name, why = _native.run([*words, *servers.words, "--", given.path], given.keys, watcher)
        results = Results(f"--db={os.path.abspath(db)}", name)
        if why is not None:
            raise servers.with_own_error(incomplete(why, results))
    return results
