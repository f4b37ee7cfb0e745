"""Printing to whatever is there: a terminal that may close, a pipe, or a file that may be full.

A file or a pipe has no width, and on Windows lacks many signs.
"""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TYPE_CHECKING, Any

from squitterbench.files.errors import visible

if TYPE_CHECKING:
    from rich.console import Console

_HANDLER = "squitterbench.plain"
_PLAIN = {"≤": "<=", "≥": ">=", "±": "+/-", "†": "*", "µ": "u", "°": " deg", "─": "-", "…": "..."}
_PLAIN |= {"█": "#", "▁": "_"}
_WIDTH_IN_A_FILE = 100


class _Guarded:
    """A stream that never raises, so that no work is lost for want of a place to print."""

    def __init__(self, stream: Any, failures: list[OSError], *, is_plain: bool = False) -> None:
        self._stream, self.failures, self._is_plain = stream, failures, is_plain

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def buffer(self) -> "_Guarded":
        return _Guarded(self._stream.buffer, self.failures)

    @property
    def styled(self) -> "_Guarded":
        """The same stream for rich, whose colours are control characters."""
        return _Guarded(self._stream, self.failures)

    def write(self, text: Any) -> int:
        is_plain = self._is_plain and isinstance(text, str)
        if text or isinstance(text, bytes):  # by an empty one, click tells text from binary
            with self._noting_failure():
                self._stream.write(visible(text, keep="\n\t") if is_plain else text)
        return len(text)

    def flush(self) -> None:
        with self._noting_failure():
            self._stream.flush()

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failures.append(error)
            # What is still buffered would fail again as Python exits, and change the exit status.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[list[OSError]]:
    """Yields the failures of stdout, as they come. Those of stderr cost only the progress."""
    codecs.register_error(_HANDLER, _spelled_out)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=_HANDLER)
    failures: list[OSError] = []
    with ExitStack() as stack:
        out, err = (  # one that was closed from the start is None
            stream or stack.enter_context(open(os.devnull, "w", encoding="utf-8"))
            for stream in (sys.stdout, sys.stderr)
        )
        stdout: Any = _Guarded(out, failures, is_plain=True)
        stderr: Any = _Guarded(err, [])
        stack.enter_context(redirect_stdout(stdout))
        stack.enter_context(redirect_stderr(stderr))
        stack.callback(stdout.flush)
        stack.callback(stderr.flush)
        yield failures


def is_stdout_lost() -> bool:
    """For a command that would otherwise print for ever to nobody."""
    return bool(getattr(sys.stdout, "failures", ()))


def console(**options: Any) -> "Console":
    """It shows control characters as text. Without ``options`` it prints results to stdout."""
    from rich.console import Console  # it loads slowly, and every command imports this module

    class Plain(Console):
        def render(self, *arguments: Any, **more: Any) -> Iterator[Any]:
            for part in super().render(*arguments, **more):
                yield part if part.control else part._replace(text=visible(part.text, keep="\n\t"))

    if options:
        return Plain(**options)
    has_width = Console().is_terminal or "COLUMNS" in os.environ
    width = None if has_width else _WIDTH_IN_A_FILE
    return Plain(file=getattr(sys.stdout, "styled", None), width=width, highlight=False)


def encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "ascii"
    return text.encode(encoding, _HANDLER).decode(encoding)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    signs = error.object[error.start : error.end]
    return "".join(_PLAIN.get(sign, "?") for sign in signs), error.end
