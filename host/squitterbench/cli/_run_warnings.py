"""What the unit's status at the end of a run gives cause to warn of."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from squitterbench.model.settings import Settings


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
