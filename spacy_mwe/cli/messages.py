"""Messages and progress, on standard error."""

import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")


def say(message: str) -> None:
    """Write to standard error, above any progress bar."""
    tqdm.write(message, file=sys.stderr)


def progress(items: Iterable[T], action: str, unit: str) -> Iterable[T]:
    """A bar on standard error, if that is a terminal and the work takes over a second."""
    return tqdm(items, desc=action, unit=f" {unit}", delay=1, leave=False, disable=None)
