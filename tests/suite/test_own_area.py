"""A vehicle that cannot be given another area is tested round the one that it has."""

import json
from dataclasses import replace

import pytest

from squitterbench.model.profile import load_profile
from squitterbench.targets.sim import SimTarget
from tests.suite.running import carry_out, failed, plan_for

TRIANGLE = [[151.17, -33.95], [151.19, -33.945], [151.178, -33.93], [151.17, -33.95]]


class Vehicle(SimTarget):
    """Somebody else's, with the buffer that it really has."""

    has_status = False

    def __init__(self, settings, buffer_ft):
        super().__init__()
        self._stated, self._buffer_ft = settings, buffer_ft

    def cannot_be(self, settings):
        return "" if settings.area in (None, self._stated.area) else "it has its own map"

    def power_up(self, settings, rules):
        super().power_up(replace(settings, area_buffer_ft=self._buffer_ft), rules)


@pytest.mark.parametrize(
    ("buffer_ft", "failures"), [(120, set()), (110, {"map.resume"}), (132, {"map.silence"})]
)
def test_a_buffer_that_is_a_few_metres_off_fails(saved, buffer_ft, failures):
    saved(json.dumps({"type": "Polygon", "coordinates": [TRIANGLE]}), "own.geojson")
    text = "[unit]\ndevice = 'vehicle'\narea = 'own.geojson'\narea_buffer_ft = 120"
    profile = load_profile(saved(text, "own.toml"))
    plan = plan_for("map", profile=profile)
    findings = carry_out(plan, target=Vehicle(profile.settings, buffer_ft), explains=False)
    assert findings.runs
    assert failed(findings) == failures
