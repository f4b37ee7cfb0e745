"""What a run says when its vehicle was never inside its movement area."""

from collections.abc import Mapping
from typing import Any

import click

from squitterbench.settings import Settings


def warn_if_never_inside(settings: Settings, status: Mapping[str, Any]) -> None:
    if not settings.area or not status.get("map") or status["map"]["entered"]:
        return
    if status["ages_ms"]["position"] is None:
        cause = "the input has no position"
    else:
        from squitterbench.area import read_area  # the geometry loads slowly

        latitude, longitude = read_area(settings.area).centre
        cause = (
            f"it lies at latitude {latitude:.4f}, longitude {longitude:.4f}. Latitude and "
            "longitude may be swapped: GeoJSON puts longitude first"
        )
    click.echo(f"Warning: {settings.area}: the vehicle never entered this area; {cause}", err=True)
