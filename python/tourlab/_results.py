"""Results in a database or at a coordinator: views as data frames, and reports."""

import html
import json
import os
from typing import TYPE_CHECKING, Any

from tourlab import _native
from tourlab._watcher import Watcher
from tourlab.errors import IncompleteError, InputError

if TYPE_CHECKING:
    import pandas

# Of the frame in which a notebook shows a report, in pixels.
FRAME_HEIGHT = 700


def command(verb: str, location: str, name: str | None, *options: str) -> str:
    return _native.command([verb, location, *options, *(["--", name] if name else [])], Watcher())


class Report:
    """An experiment's report, read anew each time that it is used. A notebook shows its page."""

    def __init__(self, location: str, name: str | None) -> None:
        self._location = location
        self._name = name

    def render(self, format: str) -> str:
        """As `text`, `markdown`, `csv`, `json`, `latex` or `html`."""
        return command("report", self._location, self._name, f"--format={format}")

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes it as `tourlab report --out` does, by default in the format of the extension."""
        options = [f"--out={os.fspath(path)}", *([f"--format={format}"] if format else [])]
        command("report", self._location, self._name, *options)

    def to_dict(self) -> dict[str, Any]:
        """Every number, in the structure of its JSON."""
        report: dict[str, Any] = json.loads(self.render("json"))
        return report

    def __str__(self) -> str:
        return self.render("text")

    def _repr_html_(self) -> str:
        # In a frame, its style and the notebook's do not mix.
        page = html.escape(self.render("html"))
        return (
            f'<iframe srcdoc="{page}" style="width:100%;height:{FRAME_HEIGHT}px;border:0"></iframe>'
        )


class Results:
    """The results of one experiment, or with no `name`, of all in a database."""

    def __init__(self, location: str, name: str | None) -> None:
        self._location = location
        self.name = name

    def query(self, sql: str) -> "pandas.DataFrame":
        """The rows of one read-only SQL statement, which sees every experiment."""
        import pandas

        columns = _native.rows([self._location, "--", sql], Watcher())
        frame = pandas.DataFrame({index: cells for index, (_, cells) in enumerate(columns)})
        return frame.set_axis([name for name, _ in columns], axis="columns")

    def views(self) -> list[str]:
        """The names that `view` takes."""
        sql = "SELECT name FROM pragma_table_list WHERE type = 'view' AND name NOT GLOB '_*'"
        return sorted(self.query(sql)["name"])

    def view(self, name: str) -> "pandas.DataFrame":
        """One of the views, such as `con_h` or `benchmark_runs`."""
        if name not in (views := self.views()):
            raise InputError(f"there is no view `{name}`\nhelp: use one of {', '.join(views)}")
        if self.name is None:
            return self.query(f"SELECT * FROM {name}")
        experiment = self.name.replace("'", "''")
        return self.query(f"SELECT * FROM {name} WHERE experiment = '{experiment}'")

    def status(self) -> dict[str, Any]:
        """What `tourlab status --json` prints."""
        status: dict[str, Any] = json.loads(command("status", self._location, self.name, "--json"))
        return status

    def report(
        self, out: str | os.PathLike[str] | None = None, format: str | None = None
    ) -> Report:
        """The report. With `out`, it is also saved there."""
        report = Report(self._location, self.name)
        if out is not None:
            report.save(out, format)
        return report

    def __repr__(self) -> str:
        place = self._location.partition("=")[2]
        return f"<tourlab.Results{f' of {self.name}' if self.name else ''} in {place}>"

    def _repr_html_(self) -> str:
        if len(experiments := self.status()["experiments"]) == 1:
            return self.report()._repr_html_()
        names = ", ".join(experiment["name"] for experiment in experiments)
        return html.escape(f"{self!r}: {names or 'no experiments'}")


def open(db: str | os.PathLike[str] = "tourlab.db", name: str | None = None) -> Results:
    """Opens a database to read, even while an experiment runs. `name` chooses one experiment."""
    results = Results(f"--db={os.path.abspath(db)}", name)
    results.status()
    return results


def incomplete(why: str, results: Results) -> IncompleteError:
    error = IncompleteError(why)
    error.results = results
    return error
