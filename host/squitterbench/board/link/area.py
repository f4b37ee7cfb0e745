"""Sends a movement area as the table that the firmware works on, which it then need not build."""

import struct
from typing import Any

from squitterbench.board.link.session import OLDEST_VERSION, Session
from squitterfw import link
from squitterfw.area.movement_map import vertex_table


def send_area(session: Session, settings: dict[str, Any]) -> dict[str, Any]:
    """Returns the settings for the request that must follow."""
    if not settings["area"] or session.version == OLDEST_VERSION:
        return settings
    area = dict(settings["area"])
    table = vertex_table(area.pop("rings"), area.pop("lines"))
    session.ask("area", cells=len(table))
    session.send(link.AREA, struct.pack(f"<{len(table)}i", *table))
    return settings | {"area": area | {"cells": len(table)}}
