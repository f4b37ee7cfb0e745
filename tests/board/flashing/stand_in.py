"""A board that needs no image: a process on a pty with MicroPython's prompts, a folder for its
flash, and the firmware's real run loop as its main.py."""

import builtins
import errno
import hashlib
import io
import json
import os
import subprocess
import sys
import tty
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

from tests.board.link.firmware_process import serve

USUAL = {
    "machine": "Raspberry Pi Pico with RP2040",
    "version": [1, 28, 0],
    "mpy": 4870,
    "senses_usb": 1,
    "space_bytes": 1_000_000,
    "fault": None,  # "flips bits", "chatters" or "ignores everything"
}


class StandIn:
    def __init__(self, folder, **traits):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port = os.ttyname(self._slave)
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__, str(master), folder, json.dumps(USUAL | traits)],
            cwd=Path(__file__).parents[3],
            pass_fds=[master],
        )
        os.close(master)

    def unplug(self):
        self._process.kill()
        self._process.wait()

    def close(self):
        self.unplug()
        os.close(self._slave)

    def files(self):
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return {f"/{path.relative_to(self.folder)}": path.read_bytes() for path in paths}

    def put(self, files):
        for name, content in files.items():
            path = self.folder / name.lstrip("/")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


class _File(io.FileIO):
    def __init__(self, board, path, mode):
        super().__init__(board.on_flash(path), mode)
        self._board = board

    def write(self, data):
        used = sum(path.stat().st_size for path in self._board.folder.rglob("*.*"))
        if used + len(data) > self._board.traits.space_bytes:
            raise OSError(errno.ENOSPC, "")
        flips = self._board.traits.fault == "flips bits"
        return super().write(bytes([data[0] ^ flips]) + data[1:])


class _MicroPython:
    def __init__(self, descriptor, folder, traits):
        self.folder = Path(folder)
        self.traits = SimpleNamespace(**json.loads(traits))
        self._descriptor = int(descriptor)
        self._names = self._fresh_names()

    def on_flash(self, path):
        return self.folder / path.lstrip("/")

    def friendly_prompt(self):
        while True:
            byte = self._read()
            if self.traits.fault == "ignores everything":
                continue
            if byte == b"\x01":
                self._raw_prompt()
            elif byte == b"\x04":
                self._write(b"\r\nMPY: soft reboot\r\n")
                self._run_main()
            if byte in b"\r\x01\x03\x04":
                self._write(b"\r\n>>> ")

    def _raw_prompt(self):
        banner = b"raw REPL; CTRL-B to exit\r\n>"
        self._write(banner)
        line = b""
        while (byte := self._read()) != b"\x02":
            line += byte
            if line == b"\x05A\x01":
                self._paste()
            elif byte == b"\x01":
                self._write(banner)
            elif line == b"\x04":
                self._names = self._fresh_names()
                self._write(b"OK\r\nMPY: soft reboot\r\n" + banner)
            elif byte != b"\x03":
                continue
            line = b""

    def _paste(self):
        self._write(b"R\x01\xff\xff")  # a window larger than any command
        source = bytearray()
        while (byte := self._read()) not in b"\x03\x04":
            source += byte
        self._write(b"\x04")
        if self.traits.fault == "chatters":
            self._write(b"tick tock\r\n")
        failure = "KeyboardInterrupt: \r\n" if byte == b"\x03" else ""
        try:
            exec(b"" if failure else bytes(source), self._names)
        except OSError as error:
            failure = f"Traceback (most recent call last):\r\nOSError: {error.errno}\r\n"
        self._write(b"\x04" + failure.encode() + b"\x04>")

    def _run_main(self):
        main = self.on_flash("main.py")
        if not main.exists() or b"squitterfw" not in main.read_bytes():
            return
        if not self.on_flash("squitterfw/hw/board.mpy").exists():
            self._write(b"Traceback (most recent call last):\r\nImportError: no module\r\n")
            return
        name = json.loads(self.on_flash("board.json").read_bytes())["name"]
        serve(self._descriptor, self.folder, name=name)
        os.set_blocking(self._descriptor, True)

    def _fresh_names(self):
        def on_paths(function):
            return lambda *paths: function(*map(self.on_flash, paths))

        functions = ("stat", "listdir", "mkdir", "rmdir", "remove", "rename")
        modules = {
            "hashlib": hashlib,
            "machine": SimpleNamespace(Pin=Mock(return_value=lambda: self.traits.senses_usb)),
            "os": SimpleNamespace(
                uname=lambda: self.traits, **{f: on_paths(getattr(os, f)) for f in functions}
            ),
            "sys": SimpleNamespace(
                implementation=SimpleNamespace(version=self.traits.version, _mpy=self.traits.mpy)
            ),
        }
        changed = {
            "__import__": lambda name, *_: modules[name],
            "open": lambda path, mode: _File(self, path, mode),
            "print": lambda value: self._write(f"{value}\r\n".encode()),
        }
        return {"__builtins__": vars(builtins) | changed}

    def _read(self):
        return os.read(self._descriptor, 1)

    def _write(self, data):
        os.write(self._descriptor, data)


if __name__ == "__main__":
    _MicroPython(*sys.argv[1:]).friendly_prompt()
