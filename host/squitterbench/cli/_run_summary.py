"""What is printed around a run's table: what ran where, and what gives cause for a warning."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from squitterbench.files.errors import visible
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Stimulus
from squitterbench.targets.base import Target


def heading(
    stimulus: Stimulus, end_us: int, target: Target, rules: RuleSet, profile: Profile
) -> Iterator[str]:
    yield visible(": ".join(filter(None, (stimulus.name, stimulus.title))))
    has_address = target.has_status or "address" in stimulus.settings.stated
    unit = stimulus.settings.device + (f" {stimulus.settings.address:06X}" if has_address else "")
    unit += f", {rules.name} rules" if target.has_status else ""  # a program has its own
    yield f"{end_us / 1e6:g} s of {unit}, on the {target.description}"
    if target.firmware_name:
        yield f"Firmware: {target.firmware_name}"
    yield f"Profile: {profile}\n" if profile.name else ""


def run_warnings(settings: Settings, status: Mapping[str, Any]) -> Iterator[str]:
    if waiting := status.get("counters", {}).get("events_waiting"):
        yield f"the run ended with {waiting} of its event-driven messages still waiting"
    if settings.area and status.get("map") and not status["map"]["entered"]:
        has_position = status["ages_ms"]["position"] is not None
        cause = _where(settings.area) if has_position else "the input has no position"
        yield f"{settings.area}: the vehicle never entered this area; {cause}"


def _where(area: Path) -> str:
    from squitterbench.model.area import read_area  # the geometry loads slowly

    latitude, longitude = read_area(area).centre
    return (
        f"it lies at latitude {latitude:.4f}, longitude {longitude:.4f}, so latitude and "
        "longitude may be swapped (GeoJSON puts longitude first)"
    )
