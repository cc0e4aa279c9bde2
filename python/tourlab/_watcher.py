"""Passes on what native work says while it runs: warnings, and a progress bar."""

import importlib
import importlib.util
import sys
import time
import warnings
from pathlib import Path
from typing import Any, Self

from tourlab.errors import TourlabWarning

# Work that is over within so many seconds needs no bar.
QUIET_SECONDS = 1.0


def warn(message: str) -> None:
    """Warns in the name of the user's own line."""
    level = 2
    frame = sys._getframe(1)
    while frame.f_back and Path(frame.f_code.co_filename).is_relative_to(Path(__file__).parent):
        frame = frame.f_back
        level += 1
    warnings.warn(message, TourlabWarning, stacklevel=level)


class Watcher:
    """With `progress` left to None, a bar is shown in a terminal and in a notebook."""

    def __init__(self, progress: bool | None = False, seconds: float | None = None) -> None:
        self._progress = progress
        self._seconds = seconds
        self._started = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def __call__(
        self, messages: list[tuple[str, str]], progress: tuple[float | None, str] | None
    ) -> None:
        for _, message in messages:
            warn(message)
        elapsed = time.monotonic() - self._started
        if elapsed < QUIET_SECONDS or not self._is_shown():
            return
        share, text = progress or (None, "")
        if share is None and self._seconds:
            share = min(elapsed / self._seconds, 1.0)
        if self._bar is None:
            self._bar = _new_bar()
        self._bar.set_description_str(text or f"{elapsed:.0f} s", refresh=False)
        self._bar.update((share or 0.0) - self._bar.n)

    def _is_shown(self) -> bool:
        if self._progress is None:
            return "ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()
        return self._progress


def _new_bar() -> Any:
    # Without widgets, tqdm's bar for notebooks would only warn of that.
    module = "tqdm.auto" if importlib.util.find_spec("ipywidgets") else "tqdm"
    return importlib.import_module(module).tqdm(
        total=1.0, bar_format="{bar:32} {desc}", leave=False, miniters=0, mininterval=0.2
    )
