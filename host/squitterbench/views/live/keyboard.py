"""Keys as they are pressed, without echo, on POSIX and on Windows."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

ReadKeys = Callable[[], str]  # never waits

# Arrows and function keys arrive as several characters, whose letters must not pass for keys.
_SPECIAL_KEY = re.compile(r"\x1b(\[\[?[0-?]*[ -/]*[@-~]|O.|.)?|[\x00\xe0].", re.DOTALL)


def letters(typed: str) -> str:
    return _SPECIAL_KEY.sub("", typed).lower()


if sys.platform == "win32":
    import msvcrt

    def is_in_foreground() -> bool:
        return True

    @contextmanager
    def keyboard() -> Iterator[ReadKeys]:
        def read() -> str:
            typed = ""
            while msvcrt.kbhit():
                typed += msvcrt.getwch()
                if typed[-1] in "\x00\xe0":
                    typed += msvcrt.getwch()
            return letters(typed)

        yield read

else:
    import select
    import termios

    def is_in_foreground() -> bool:
        """A background job must neither draw over the shell nor take its keys."""
        try:
            return os.tcgetpgrp(sys.stderr.fileno()) == os.getpgrp()
        except OSError:  # it is not this process's own terminal, so there is no job control
            return True

    @contextmanager
    def keyboard() -> Iterator[ReadKeys]:
        terminal = sys.stdin.fileno()

        def read() -> str:
            with suppress(OSError):  # the terminal has gone
                if select.select([terminal], [], [], 0)[0]:
                    return letters(os.read(terminal, 1024).decode(errors="ignore"))
            return ""

        before, mode = termios.tcgetattr(terminal), termios.tcgetattr(terminal)
        mode[0] &= ~termios.IXON
        mode[3] &= ~(termios.ICANON | termios.ECHO)
        mode[6][termios.VMIN], mode[6][termios.VTIME] = 0, 0
        # Ctrl-Z and Ctrl-\ would leave the terminal in this mode, and a board unfed.
        mode[6][termios.VSUSP] = mode[6][termios.VQUIT] = os.fpathconf(terminal, "PC_VDISABLE")
        try:
            termios.tcsetattr(terminal, termios.TCSAFLUSH, mode)
            yield read
        finally:
            with suppress(termios.error):
                termios.tcsetattr(terminal, termios.TCSAFLUSH, before)
