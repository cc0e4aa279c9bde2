"""What tourlab raises and warns of. The messages are those of the command."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tourlab._results import Results


class Error(Exception):
    """The work failed. It is the base of all that tourlab raises."""


class InputError(Error, ValueError):
    """An instance, an experiment or an argument is wrong."""


class IncompleteError(Error):
    """An experiment has ended with solves that failed, or was cancelled."""

    results: "Results"
    """What it has, all the same."""


class TourlabWarning(UserWarning):
    """Something to know before trusting a result."""
