"""How fwlib speaks to its user: notes go to one logger, and failures are two kinds of exception."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

log = logging.getLogger("fwlib")


class InputError(ValueError):
    """A file, setting or option cannot be used. The message gives the cause and the remedy."""


class MissingOption(InputError):
    """Input that needs one more option. ``example`` is that option, as it would be typed."""

    def __init__(self, problem: str, example: str = "") -> None:
        super().__init__(f"{problem} For example: {example}" if example else problem)
        self.problem = problem
        self.example = example


class RunError(RuntimeError):
    """A chapter, the rendering or a run of a sweep failed. The message says which, and why."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Make the folder for this file or folder, and turn a failure to write it into an error."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {path} ({error.strerror}). Close it if it is open, check that its "
            "folder can be written to, or name another."
        ) from None
