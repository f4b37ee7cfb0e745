"""A stand-in for a flashed board that needs no image: see firmware_process."""

import os
import signal
import subprocess
import sys
import time
import tty
from multiprocessing import Pipe
from pathlib import Path


class PtyBoard:
    """`folder` is its flash. `board` changes keys of its board file."""

    def __init__(self, folder, **board):
        master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port = os.ttyname(self._slave)
        self._orders, far_end = Pipe()
        with far_end:
            descriptors = [master, far_end.fileno()]
            self._process = subprocess.Popen(
                [sys.executable, "-m", "tests.board.link.firmware_process", *map(str, descriptors)],
                cwd=Path(__file__).parents[3],
                pass_fds=descriptors,
            )
        os.close(master)
        self._orders.send((folder, board))
        self.order("now_us")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()
        self._orders.close()
        os.close(self._slave)

    def unplug(self):
        self._process.kill()
        self._process.wait()

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)

    def order(self, name, *arguments):
        """Calls a method of `firmware_process.Orders`."""
        self._orders.send((name, arguments))
        return self._orders.recv()

    def let_pass(self, seconds):
        """Waits for this much of the board's time, whether or not a host attends to it."""
        until_us = self.order("now_us") + round(seconds * 1e6)
        self.order("hurry", until_us)
        while self.order("now_us") < until_us:
            time.sleep(0.01)
