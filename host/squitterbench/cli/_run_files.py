"""The files that a run saves: its capture, and the words that were fed."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import TextIO

from squitterbench.cli._word_log import check_command, only_words
from squitterbench.files.errors import InputError
from squitterbench.files.output import replacing
from squitterbench.formats.words import write_word_log
from squitterbench.model.capture import CaptureWriter
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus


class RunFiles:
    """Opened before the run, and put in place only if ``stack`` closes without an exception."""

    def __init__(
        self, stack: ExitStack, capture: Path | None, words: Path | None, inputs: tuple[Path, ...]
    ) -> None:
        if capture and words and capture.resolve() == words.resolve():
            raise InputError("cannot hold both the capture and the words", capture)
        self._stack, self._capture, self._words, self._inputs = stack, capture, words, inputs
        self.sinks = [CaptureWriter(self._create(capture)).write] if capture else []
        self._words_file = self._create(words) if words else None

    def save_words(self, played: Stimulus, *, needed_to_check: bool) -> None:
        """If they were asked for, or if the capture could never be checked without them."""
        capture = self._capture
        is_a_file = capture and (capture.is_file() or not capture.exists())
        if capture and is_a_file and needed_to_check and not self._words:
            self._words = _free_name_beside(capture)
            self._words_file = self._create(self._words)
        if self._words_file:
            write_word_log(self._words_file, only_words(played))

    def lines(
        self, played: Stimulus, rules: RuleSet, profile: Profile, *, partial: bool
    ) -> Iterator[str]:
        if self._capture:
            yield f"{'Partial capture' if partial else 'Capture'} saved as {self._capture}"
        if self._words:
            yield f"Words saved as {self._words}"
        if self._capture and self._words:
            command = check_command(self._capture, self._words, played, rules, profile)
            yield f"To check it: {command}"

    def _create(self, path: Path) -> TextIO:
        file: TextIO = self._stack.enter_context(replacing(path, inputs=self._inputs))
        return file


def _free_name_beside(capture: Path) -> Path:
    names = (f"{capture.stem}-words{f'-{n}' if n > 1 else ''}.csv" for n in count(1))
    return next(path for path in map(capture.with_name, names) if not path.exists())
