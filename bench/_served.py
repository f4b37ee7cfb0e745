"""The built site on a web server of this machine, in a subfolder as on GitHub Pages."""

import fcntl
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from web.site import ROOT, build

_FOLDER = "/a-class/"


class Server(ThreadingHTTPServer):
    def __init__(self, site: Path) -> None:
        super().__init__(("127.0.0.1", 0), partial(_Handler, directory=str(site)))
        self.address = f"http://127.0.0.1:{self.server_port}{_FOLDER}"
        self.asked: list[str] = []  # every path, from the site's folder
        self.is_up = True


class _Handler(SimpleHTTPRequestHandler):
    server: Server

    def do_GET(self) -> None:
        self.server.asked.append(self.path.removeprefix(_FOLDER))
        if not self.server.is_up:
            return  # the connection closes without an answer
        if not self.path.startswith(_FOLDER):
            self.send_error(404)
            return
        self.path = self.path.removeprefix(_FOLDER[:-1])
        super().do_GET()

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # so that only the site's own copy helps
        super().end_headers()

    def log_message(self, *_: object) -> None:
        pass


def built_site() -> Path:
    """Processes that run side by side share one build."""
    (ROOT / "build").mkdir(exist_ok=True)
    with (ROOT / "build" / "site.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        build(ROOT / "site")
    return ROOT / "site"


@contextmanager
def serving(site: Path) -> Iterator[Server]:
    with Server(site) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
