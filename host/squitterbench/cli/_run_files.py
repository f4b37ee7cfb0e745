"""The files that a run saves: its capture, and the words that were fed."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from squitterbench.cli._word_log import check_command, only_words
from squitterbench.files.output import free_name, replacing
from squitterbench.formats.words import write_word_log
from squitterbench.model.capture import CaptureWriter, Frame
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus


class RunFiles:
    """Opened before the run, and put in place only if ``stack`` closes without an exception."""

    def __init__(self, stack: ExitStack, capture: Path | None, words: Path | None) -> None:
        self._stack, self._capture, self._words = stack, capture, words
        self._has_frames = False
        self.sinks = [CaptureWriter(self._create(capture)).write, self._note] if capture else []
        self._words_file = self._create(words) if words else None

    def save_words(self, played: Stimulus, profile: Profile, *, needed_to_check: bool) -> None:
        """If they were asked for, or if the capture could never be checked without them."""
        capture = self._capture
        is_a_file = capture and (capture.is_file() or not capture.exists())
        if capture and is_a_file and needed_to_check and not self._words:
            self._words = free_name(capture, "words", ".csv")
            self._words_file = self._create(self._words)
        if self._words_file:
            write_word_log(self._words_file, only_words(played, profile))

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

    def _note(self, _frame: Frame) -> None:
        self._has_frames = True

    def _create(self, path: Path) -> TextIO:
        draft = replacing(path, is_worth_keeping=lambda: self._has_frames)
        file: TextIO = self._stack.enter_context(draft)
        return file
