"""An RP2350 in rp2350js, with as much of the interface of ``Chip`` as ``LockstepBoard`` needs."""

import json
import select
import subprocess
from collections import defaultdict
from pathlib import Path

from squitterbench.board.emulator.chip import Edge

_PATIENCE_S = 300


class _Usb:
    def __init__(self):
        self.from_board, self.to_board = bytearray(), bytearray()

    def write(self, data):
        self.to_board += data

    def read(self, most=None):
        data = bytes(self.from_board[:most])
        del self.from_board[:most]
        return data


class Rp2350:
    def __init__(self, uf2, folder):
        install = ["npm", "install", "--silent", "--prefix", folder, "rp2350js@2.0.1"]
        subprocess.run(install, check=True, timeout=_PATIENCE_S)
        package = folder / "node_modules" / "rp2350js" / "dist" / "esm" / "index.js"
        command = ["node", Path(__file__).with_name("chip.mjs"), package, uf2]
        self._node = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.usb = _Usb()
        self._edges = defaultdict(list)
        self._changes = []
        self._time_ns = 0

    def close(self):
        self._node.kill()
        self._node.communicate(timeout=_PATIENCE_S)

    def time_ns(self):
        return self._time_ns

    def watch(self, pin):
        """Every pin is watched."""

    def take_edges(self, pin):
        return self._edges.pop(pin, [])

    def play(self, changes):
        self._changes = sorted(changes)

    def run(self, duration_ns):
        order = {"write": self.usb.to_board.hex(), "play": self._changes, "run_ns": duration_ns}
        self.usb.to_board, self._changes = bytearray(), []
        print(json.dumps(order), file=self._node.stdin, flush=True)
        assert select.select([self._node.stdout], [], [], _PATIENCE_S)[0], "rp2350js hangs"
        answer = json.loads(self._node.stdout.readline())
        self.usb.from_board += bytes.fromhex(answer["read"])
        self._time_ns = answer["time_ns"]
        for pin, time_ns, level in answer["edges"]:
            self._edges[pin].append(Edge(time_ns, level))
