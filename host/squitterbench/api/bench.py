"""A unit on a target, ready for one run after another."""

from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Self

from squitterbench.api.run import Rules, Run, rule_set
from squitterbench.api.scenario import Scenario
from squitterbench.board.firmware import load_firmware
from squitterbench.feed import load_input
from squitterbench.files.errors import SquitterError
from squitterbench.model.profile import NO_PROFILE, Profile, load_profile
from squitterbench.model.rules import DEFAULT
from squitterbench.targets import Target, open_target


class Bench:
    """``target`` is as for ``squitter run --target``. Close it."""

    def __init__(
        self,
        target: str = "sim",
        rules: Rules | None = None,
        *,
        image: str | PathLike[str] | None = None,
        profile: str | PathLike[str] | Profile | None = None,
        timeout: float | None = None,
        frames_from: str | None = None,
        firmware: str | PathLike[str] | None = None,
    ) -> None:
        if not isinstance(profile, Profile):
            profile = NO_PROFILE if profile is None else load_profile(Path(profile))
        self._rules = rule_set((profile.rules or DEFAULT) if rules is None else rules)
        self._profile, uf2 = profile, None if image is None else Path(image)
        own = load_firmware(None if firmware is None else Path(firmware))
        self._stack = ExitStack()
        self._target: Target | None = self._stack.enter_context(
            open_target(
                target,
                image=uf2,
                profile=profile,
                timeout_s=timeout,
                frames_from=frames_from,
                firmware=own,
            )
        )
        self.firmware = self._target.firmware_name

    def run(self, scenario: Scenario | str | PathLike[str], rules: Rules | None = None) -> Run:
        """Power up a fresh unit and feed it a scenario, or any INPUT of ``squitter run``."""
        if self._target is None:
            raise SquitterError("the bench is closed")
        installed = self._profile.settings
        if isinstance(scenario, Scenario):
            stimulus = scenario.stimulus(installed)
        else:
            name = scenario if isinstance(scenario, str) else Path(scenario)
            stimulus = load_input(name, installed=installed, words_of=self._profile)
        stimulus = self._target.playable(stimulus)
        rules = self._rules if rules is None else rule_set(rules)
        frames = list(self._target.run(stimulus, rules))
        return Run(
            self._target.as_fed(stimulus),
            rules,
            frames,
            self._target.status(),
            self._profile,
            self.firmware,
        )

    def close(self) -> None:
        self._target = None
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
