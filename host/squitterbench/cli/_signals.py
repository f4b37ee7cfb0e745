"""So that `kill`, `timeout` and a closed terminal keep what Ctrl-C keeps."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_ENDING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")  # no system has them all
_TIME_TO_SAVE_S = 2.0


@contextmanager
def signals_as_interrupts() -> Iterator[None]:
    """A closed terminal and `timeout` each signal twice, and the second must not spoil the save."""
    interrupted_s = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal interrupted_s
        if time.monotonic() - interrupted_s > _TIME_TO_SAVE_S:
            interrupted_s = time.monotonic()
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    with ExitStack() as stack:
        for number in (getattr(signal, name) for name in _ENDING if hasattr(signal, name)):
            usual = signal.getsignal(number)
            if is_main and usual in (signal.SIG_DFL, signal.default_int_handler):  # not nohup's
                signal.signal(number, interrupt)
                stack.callback(signal.signal, number, usual)
        yield
