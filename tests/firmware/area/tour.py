"""A vehicle that jumps about near the edge of an area of 512 vertices."""

import numpy as np

from tests.firmware.area.ground import FOOT_M, Site, near_the_edge, star
from tests.firmware.area.rig import EXACT, scenario


def tour(folder, place, size_m, accuracy_m, stops):
    """Each stop lasts a second, and is followed by time enough far away to fall silent."""
    site, shapes = Site(*place), [star([size_m, size_m * 0.97] * 256)]
    area = site.save(folder / "tour.geojson", *shapes)
    reported = {"accuracy_m": accuracy_m} if accuracy_m else {}
    points = near_the_edge(
        shapes, 50 * FOOT_M + accuracy_m * 1.017, stops, np.random.default_rng(5)
    )
    events = []
    for number, point in enumerate(points[:stops].tolist()):
        events.append({"at": 5.4 * number + 4.4, "set": site.position(*point)})
        events.append({"at": 5.4 * number + 5.4, "set": site.position(120_000, -90_000)})
    flight = EXACT | reported | site.position(0, 140_000) | {"groundspeed_kt": 0}
    quiet = {"at": 0, "fail": ["adc", "fms", "control"]}
    return scenario(5.4 * stops + 1, quiet, *events, flight=flight, area=area)
