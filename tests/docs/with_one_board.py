"""`squitter`, on a machine whose only board is the stand-in. No real board can be found."""

import os
import sys

from serial.tools.list_ports_common import ListPortInfo

from squitterbench.board import discovery
from squitterbench.cli import main


def attach(port):
    board = ListPortInfo(port, skip_link_detection=True)
    board.vid, board.pid = 0x2E8A, 0x0005
    discovery.list_ports.comports = lambda: [board]
    discovery._MOUNT_POINTS = ()
    discovery._UNMOUNTED_DRIVE = ""


if __name__ == "__main__":
    attach(os.environ["STAND_IN_PORT"])
    main(sys.argv[1:], prog_name="squitter")
