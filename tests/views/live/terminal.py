"""`squitter` as a process, in a pseudo-terminal of its own."""

import contextlib
import fcntl
import os
import re
import select
import struct
import subprocess
import sys
import termios
import time

ENTER_SCREEN, LEAVE_SCREEN, SHOW_CURSOR = "\x1b[?1049h", "\x1b[?1049l", "\x1b[?25h"
_PATIENCE_S = 120


class Terminal:
    """`streams` replace stdin or stdout."""

    def __init__(self, folder, *arguments, term="xterm", **streams):
        self._master, self._slave = os.openpty()
        fcntl.ioctl(self._slave, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self.first_mode = self.mode
        self._received = b""
        self.process = subprocess.Popen(
            [sys.executable, "-m", "squitterbench", *map(str, arguments)],
            cwd=folder,
            env={"TERM": term, "PYTHONUTF8": "1"},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(2, termios.TIOCSCTTY, 0),
            **{"stdin": self._slave, "stdout": self._slave, "stderr": self._slave} | streams,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._slave)
        self.hang_up()

    @property
    def mode(self):
        return termios.tcgetattr(self._master)

    @property
    def output(self):
        return self._received.decode(errors="replace")

    def hang_up(self):
        if self._master is not None:
            os.close(self._master)
            self._master = None

    def press(self, keys):
        os.write(self._master, keys.encode())

    def wait_for(self, pattern):
        """Until it is shown, from now on."""
        start = len(self.output)
        self._read_until(lambda: re.search(pattern, _plain(self.output[start:])))

    def finish(self):
        """The exit status, and what is left on the screen."""
        self._read_until(lambda: self.process.poll() is not None)
        while self._read():
            pass
        return self.process.returncode, _plain(self.output.rpartition(LEAVE_SCREEN)[2])

    def _read_until(self, is_done):
        give_up_s = time.monotonic() + _PATIENCE_S
        while not is_done():
            has_ended = self.process.poll() is not None
            if not self._read() and not is_done():
                assert not has_ended, _plain(self.output[-3000:])
            assert time.monotonic() < give_up_s, _plain(self.output[-3000:])

    def _read(self):
        data = b""
        if select.select([self._master], [], [], 0.05)[0]:
            with contextlib.suppress(OSError):
                data = os.read(self._master, 65_536)
        self._received += data
        return data


def _plain(output):
    return re.sub(r"\x1b\[[?\d;]*\w|\r", "", output)
