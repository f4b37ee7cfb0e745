"""What each message says at this moment: the fresh inputs, and zeros for the stale."""

from squitterfw import Any, const
from squitterfw.inputs import angles, labels
from squitterfw.inputs.labels import (
    EAST_SPEED,
    GNSS_HEIGHT,
    GROUND_SPEED,
    INTEGRITY,
    MAGNETIC_HEADING,
    MODE_A,
    NORTH_SPEED,
    POSITION,
    PRESSURE_ALTITUDE,
    TRACK,
)
from squitterfw.inputs.latest import Inputs
from squitterfw.inputs.table import NEVER
from squitterfw.lifecycle import Lifecycle
from squitterfw.messages import fields, frame, quality
from squitterfw.messages.alerts import Alerts

_CLEARED_TYPE = const(0)
_PREFER_HPA_MS = const(2_000)


class Registers:
    """``writers[message](out, now_us)`` fills in a blank frame, and changes nothing else.

    A message's writer is the method that has its name in `squitters.py`, after an underscore.
    """

    def __init__(
        self,
        inputs: Inputs,
        lifecycle: Lifecycle,
        alerts: Alerts,
        settings: "dict[str, Any]",
        content: "dict[str, Any]",
    ) -> None:
        self.odd = 0  # the CPR format of the next position
        self.writers = [getattr(self, "_" + message.name) for message in lifecycle.messages]
        self._inputs = inputs
        self._values = inputs.table
        self._lifecycle = lifecycle
        self._is_fresh = lifecycle.is_fresh
        self._rule_for = lifecycle.rule_for
        self._alerts = alerts
        self._settings = settings
        self._heeds_fault = content.get("satellite_fault")
        self._sends_heading = content.get("surface_heading")
        self._airborne_capabilities = frame.airborne_capabilities(settings)
        self._surface_capabilities = frame.surface_capabilities(settings)
        self._carried = angles.Position()
        self._north_eighth_kt = self._east_eighth_kt = 0
        self._category_set = "ABCD".index(settings["category"][0])
        self._category = int(settings["category"][1])
        text = ((settings["callsign"] or settings.get("registration") or "") + " " * 8).encode()
        # Pairs of 6-bit codes, as in the words of a flight ID.
        self._callsign = [((text[n] & 0x3F) << 6) | (text[n + 1] & 0x3F) for n in range(0, 8, 2)]

    def has_position(self) -> bool:
        rule = "surface_position" if self._lifecycle.on_ground else "airborne_position"
        return self._is_fresh(POSITION, rule) and not self.awaits_fix()

    def awaits_fix(self) -> bool:
        """The newest fix is not whole yet, and the one before it is stale."""
        if not self._inputs.fix_is_kept:
            return False
        rule = "surface_position" if self._lifecycle.on_ground else "airborne_position"
        return self._inputs.fix_age_ms >= (self._lifecycle.clear_ms[rule] or NEVER)

    def uses_gnss_height(self) -> bool:
        has_pressure_altitude = self._is_fresh(PRESSURE_ALTITUDE, "altitude")
        return not has_pressure_altitude and self._is_fresh(GNSS_HEIGHT, "altitude")

    def squawk(self) -> "int | None":
        is_known = self._is_fresh(MODE_A, "mode_a")
        return (self._values[MODE_A] >> labels.CODE_SHIFT) if is_known else None

    def in_emergency(self) -> bool:
        is_emergency = (self._values[MODE_A] >> labels.CODE_SHIFT) in fields.EMERGENCY_STATES
        return is_emergency and self._is_fresh(MODE_A, "mode_a")

    def containment(self, field: str = "") -> quality.Containment:
        """A live position needs an integrity limit as fresh as itself. Otherwise that is held."""
        table: tuple[quality.Containment, ...] = quality.WITH_PRESSURE_ALTITUDE
        rule = "airborne_position"
        if self._lifecycle.on_ground:
            table, rule = quality.ON_THE_SURFACE, "surface_position"
        elif self.uses_gnss_height():
            table = quality.WITH_GNSS_HEIGHT
        if not self._is_fresh(POSITION, rule):
            rule = "integrity"
        limit = self._fresh(INTEGRITY, self._rule_for(field, rule))
        if limit is None or (self._heeds_fault and (limit & labels.SATELLITE_FAULT)):
            return table[-1]
        return quality.containment(table, limit >> labels.LIMIT_SHIFT)

    def supplements(self) -> quality.Containment:
        return self.containment("operational_status.nic_supplement")

    def nacp(self, field: str = "operational_status.nacp") -> int:
        return (
            0
            if self._has_fault()
            else quality.nacp(self._accuracy(labels.POSITION_ACCURACY, field))
        )

    def sil(self, field: str = "operational_status.sil") -> int:
        return 0 if self._lifecycle.has_cleared(field, INTEGRITY) else self._settings["sil"]

    def tcas_operational(self) -> int:
        return (self._fresh(labels.TCAS, "discretes") or 0) & 1

    def advisory_active(self) -> int:
        is_active = self._inputs.advisory_is_active
        return 1 if is_active and self._is_fresh(labels.ADVISORY, "discretes") else 0

    def _airborne_position(self, out: bytearray, now_us: int) -> None:
        status = self._alerts.surveillance_status(self.in_emergency(), now_us)
        live = self._is_fresh(POSITION, "airborne_position") and not self.awaits_fix()
        if self._values[MODE_A] & labels.ALTITUDE_OFF:
            altitude = None
        elif self._is_fresh(PRESSURE_ALTITUDE, "altitude"):
            altitude = self._values[PRESSURE_ALTITUDE] * 8
        else:
            altitude = self._fresh(GNSS_HEIGHT, "altitude") if live else None
        if live:
            row = self.containment()
            frame.airborne_head(out, row.type_code, status, row.nic_bc, altitude)
            frame.position_tail(out, self._carried_forward(), self.odd, False)
        else:
            frame.airborne_head(out, _CLEARED_TYPE, status, 0, altitude)

    def _surface_position(self, out: bytearray, now_us: int) -> None:
        if self._is_fresh(POSITION, "surface_position") and not self.awaits_fix():
            movement = self._fresh(GROUND_SPEED, "movement")
            direction = self._fresh(self._surface_direction(), "track")
            frame.surface_head(out, self.containment().type_code, movement, direction)
            frame.position_tail(out, self._carried_forward(), self.odd, True)

    def _velocity(self, out: bytearray, now_us: int) -> None:
        """Over the ground if that is known, else through the air, else the climb alone."""
        nacv = self._nacv("velocity")
        if self._find_ground_velocity():
            frame.ground_velocity(out, nacv, self._north_eighth_kt, self._east_eighth_kt)
        elif self._is_fresh(labels.AIRSPEED, "velocity"):
            is_true = self._is_fresh(labels.TRUE_AIRSPEED, "velocity")
            airspeed = self._values[labels.TRUE_AIRSPEED if is_true else labels.COMPUTED_AIRSPEED]
            magnetic = self._is_fresh(MAGNETIC_HEADING, "velocity")
            heading = self._fresh(MAGNETIC_HEADING if magnetic else labels.TRUE_HEADING, "velocity")
            frame.air_velocity(out, nacv, heading, airspeed, is_true)
        elif self._is_fresh(labels.VERTICAL_RATE, "velocity"):
            north, east = self._fresh(NORTH_SPEED, "velocity"), self._fresh(EAST_SPEED, "velocity")
            frame.ground_velocity(out, nacv, north, east)
        else:
            return
        climb_fpm = self._fresh(labels.GNSS_CLIMB, "velocity")
        is_baro = climb_fpm is None and self._is_fresh(labels.BARO_CLIMB, "velocity")
        if is_baro:
            climb_fpm = self._values[labels.BARO_CLIMB] * 16
        frame.velocity_tail(out, climb_fpm, is_baro, self._height_difference())

    def _identification(self, out: bytearray, now_us: int) -> None:
        frame.identification_head(out, self._category_set, self._category)
        has_flight_id = self._inputs.ages_ms[labels.WHOLE_FLIGHT_ID] != NEVER
        for index in range(len(labels.CHARACTERS)):
            if self._settings["callsign"] or not has_flight_id:
                pair = self._callsign[index]
            else:
                pair = self._inputs.whole_value(labels.CHARACTERS[index])
            frame.identification_pair(out, index, pair)

    def _target_state(self, out: bytearray, now_us: int) -> None:
        unit = self._settings
        rule = self._rule_for("target_state.selected_altitude", "selected_altitude")
        altitude_ft = self._fresh(labels.SELECTED_ALTITUDE, rule)
        rule = self._rule_for("target_state.selected_heading", "selected_heading")
        heading = self._fresh(labels.SELECTED_HEADING, rule)
        heading = None if heading is None else heading * 8  # to 2**-16 turn
        frame.target_state(out, altitude_ft, self._baro_setting_pa(), heading)
        nacp = self.nacp("target_state.nacp")
        nic_baro, sil = self._nic_baro("target_state.nic_baro"), self.sil("target_state.sil")
        frame.target_quality(out, nacp, nic_baro, sil, unit["sil_per_sample"])
        autopilot = self._fresh(labels.AUTOPILOT, "discretes")
        if autopilot and altitude_ft is None:  # no altitude, so no source of it
            autopilot &= ~labels.FMS_ALTITUDE
        frame.target_modes(out, autopilot, self.tcas_operational())

    def _operational_status(self, out: bytearray, now_us: int) -> None:
        unit = self._settings
        row = self.supplements()
        if self._lifecycle.on_ground:
            nacv = self._nacv(self._rule_for("operational_status.nacv", "accuracy"))
            size, antenna = unit["size_code"], unit["antenna_offset_code"]
            frame.surface_status(out, nacv, row.nic_bc, size, antenna)
            frame.status_capabilities(out, self._surface_capabilities, 0)
            direction = self._surface_direction()
            if direction != TRACK:
                frame.surface_heading(out, direction == MAGNETIC_HEADING)
        else:
            gva = quality.gva(self._accuracy(labels.HEIGHT_ACCURACY, "operational_status.gva"))
            magnetic = self._is_fresh(MAGNETIC_HEADING, "velocity")
            frame.airborne_status(out, gva, self._nic_baro("operational_status.nic_baro"), magnetic)
            frame.status_capabilities(out, self._airborne_capabilities, self.tcas_operational())
        frame.status_advisory(out, self.advisory_active())
        frame.status_modes(out, self._alerts.ident(now_us), unit["single_antenna"], unit["sda"])
        frame.status_quality(out, row.nic_a, self.nacp(), self.sil(), unit["sil_per_sample"])

    def _aircraft_status(self, out: bytearray, now_us: int) -> None:
        rule = self._rule_for("aircraft_status.mode_a", "")
        is_held = not rule or self._is_fresh(MODE_A, rule)
        frame.aircraft_status(out, (self._values[MODE_A] >> labels.CODE_SHIFT) if is_held else 0)

    def _advisory(self, out: bytearray, now_us: int) -> None:
        frame.advisory_head(out)
        for index in range(len(labels.ADVISORY_WORDS)):
            frame.advisory_part(out, index, self._inputs.whole_value(labels.ADVISORY_WORDS[index]))

    def _has_fault(self) -> bool:
        """A satellite has failed, and the receiver has not yet left it out."""
        is_set = self._heeds_fault and (self._values[INTEGRITY] & labels.SATELLITE_FAULT)
        return bool(is_set) and self._is_fresh(INTEGRITY, "discretes")

    def _nacv(self, rule: str) -> int:
        return (
            0 if self._has_fault() else quality.nacv(self._figure(labels.VELOCITY_ACCURACY, rule))
        )

    def _nic_baro(self, field: str) -> int:
        has_cleared = self._lifecycle.has_cleared(field, PRESSURE_ALTITUDE)
        return 0 if has_cleared else self._settings["nic_baro"]

    def _surface_direction(self) -> int:
        """A heading if the rules allow one, since it is right even at a standstill."""
        if self._sends_heading:
            if self._is_fresh(labels.TRUE_HEADING, "track"):
                return labels.TRUE_HEADING
            if self._is_fresh(MAGNETIC_HEADING, "track"):
                return MAGNETIC_HEADING
        return TRACK

    def _accuracy(self, slot: int, field: str) -> int:
        return self._figure(slot, self._rule_for(field, "accuracy"))

    def _fresh(self, slot: int, rule: str) -> "int | None":
        return self._values[slot] if self._is_fresh(slot, rule) else None

    def _figure(self, slot: int, rule: str) -> int:
        return self._values[slot] if self._is_fresh(slot, rule) else quality.UNKNOWN

    def _find_ground_velocity(self) -> bool:
        """Returns whether there is one. It is left in two attributes: a pair would allocate."""
        values = self._values
        if self._is_fresh(NORTH_SPEED, "velocity") and self._is_fresh(EAST_SPEED, "velocity"):
            self._north_eighth_kt = values[NORTH_SPEED]
            self._east_eighth_kt = values[EAST_SPEED]
        elif self._is_fresh(labels.GROUND_VELOCITY, "velocity"):
            speed, track, half = values[GROUND_SPEED], values[TRACK], angles.ONE // 2
            self._north_eighth_kt = (speed * angles.cosine(track) + half) // angles.ONE
            self._east_eighth_kt = (speed * angles.sine(track) + half) // angles.ONE
        else:
            return False
        return True

    def _carried_forward(self) -> angles.Position:
        """Where the last fix has moved to by now."""
        position = self._carried
        position.copy(self._inputs.fix)
        if self._find_ground_velocity():
            position.travel(self._north_eighth_kt, self._east_eighth_kt, self._inputs.fix_age_ms)
        return position

    def _height_difference(self) -> "int | None":
        height = self._fresh(GNSS_HEIGHT, "velocity")
        if height is None:
            height = self._fresh(labels.GNSS_ALTITUDE, "velocity")
        if height is None or not self._is_fresh(PRESSURE_ALTITUDE, "velocity"):
            return None
        return height - self._values[PRESSURE_ALTITUDE] * 8

    def _baro_setting_pa(self) -> "int | None":
        rule = self._rule_for("target_state.baro_setting", "baro_setting")
        if not self._is_fresh(labels.BARO_SETTING, rule):
            return None
        ages_ms = self._inputs.ages_ms
        if ages_ms[labels.BARO_HPA] - _PREFER_HPA_MS <= ages_ms[labels.BARO_INHG]:
            return self._values[labels.BARO_HPA] * 10
        return self._values[labels.BARO_INHG] * 8_466 // 2_500  # 0.001 inHg is 3.3864 Pa
