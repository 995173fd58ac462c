"""SIGTERM, as a batch system sends it."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator


class Terminated(BaseException):
    """Stops a run in good order, as any exception from a signal's handler does."""


@contextlib.contextmanager
def sigterm_deferred() -> Iterator[None]:
    """Lets a run save itself before SIGTERM ends the process. A program's own handler stays."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    received = False

    def stop(*_: object) -> None:
        nonlocal received
        # A batch system may send it twice: to the process, and through a launcher.
        if not received:
            received = True
            raise Terminated

    try:
        signal.signal(signal.SIGTERM, stop)
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if received:
            signal.raise_signal(signal.SIGTERM)
