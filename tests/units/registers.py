"""The 56 bits of each of the transponder's messages."""

from tests.units import coding
from tests.units.latches import (
    ALERT_US,
    ALTITUDE_OFF,
    EMERGENCIES,
    FIX_SPREAD_US,
    GNSS_FRESH_US,
    RAT,
    SATELLITE_FAULT,
    SECOND_US,
    TCAS_OPERATIONAL,
    Clock,
    is_active,
    to_us,
)
from tests.units.rulebook import (
    AIRSPEEDS,
    HEADINGS,
    HORIZONTAL,
    NEVER_S,
    TARGETS,
    VELOCITY,
    rules_of,
)

HELD = {
    "target_state": ("selected_altitude_clear", "selected_heading_clear", "baro_clear"),
    "operational_status": ("nacp_clear", "gva_clear", "nacv_clear", "supplement_clear"),
}


class Loader:
    """Has one method for each register, which gives its 56 bits from a view of the latches."""

    def __init__(self, settings, switches, random):
        self.settings, self.switches = settings, switches
        self.clock = Clock(switches["register_load"], random)
        self.rewrite_phase_us = random.randrange(200_000)
        self.odd = random.randrange(2)
        rules, shift = rules_of(switches), switches["shift"]
        self.faults, self.published = switches["faults"], switches["rules"] == "doc9871"
        self.limit_us = {
            name: to_us(age_s + shift.get(name, 0))
            for name, age_s in rules.items()
            if name.endswith("_clear")
        }
        # The paper holds a status message's content for as long as it sends the message.
        for message, fields in HELD.items():
            if not self.published:
                for name in fields:
                    self.limit_us[name] += to_us(shift.get(f"{message}_stop", 0))
        self.integrity_us = to_us(rules["position_clear"])
        self.carry_limit_us = to_us(rules["velocity_clear"])
        self.velocity_inputs = {*VELOCITY, *rules["velocity_stop"][1]}
        stands_in = self.published and "no_registration" not in self.faults
        self.registration = settings["registration"].replace("-", "") if stands_in else ""
        zeroed = switches["sends_zero_sil_sda"]
        self.sil, self.sda = (0, 0) if zeroed else (settings["sil"], settings["sda"])
        self.on_ground = False  # both layouts of operational status are kept; the monitor picks
        self.sending_us = 0

    def watch_speeds(self, view):
        """For a unit that keeps the supersonic coding down to 1,000 kt."""
        limit_us = self.limit_us["velocity_clear"]
        vector_kt = view.north_east_kt(limit_us) or (0, 0)
        airspeed_kt = view.value(AIRSPEEDS[not view.fresh(AIRSPEEDS[0], limit_us)], limit_us) or 0
        for name, speed_kt in (("ground", max(map(abs, vector_kt))), ("air", airspeed_kt)):
            was_fast = view.latches[f"{name}_supersonic"][1]
            is_fast = speed_kt > 1022 or (was_fast and speed_kt >= 1000)
            view.latches[f"{name}_supersonic"] = (view.now_us, is_fast)

    def has_satellite_fault(self, view, limit_us=GNSS_FRESH_US):
        heeds = self.published and "ignores_satellite_fault" not in self.faults
        return heeds and bool(view.word("integrity_m", limit_us) & SATELLITE_FAULT)

    def radius_m(self, view, limit_us):
        return (
            None
            if self.has_satellite_fault(view, limit_us)
            else view.value("integrity_m", limit_us)
        )

    def has_position(self, view):
        if "satellite_fault_clears_position" in self.faults and self.has_satellite_fault(view):
            return False
        return view.fresh("position", self.limit_us["position_clear"])

    def nacp(self, view, limit_us):
        if self.has_satellite_fault(view) and "satellite_fault_keeps_nacp" not in self.faults:
            return 0
        return coding.accuracy(coding.NACP_LIMITS_M, view.value("horizontal_error_m", limit_us))

    def nacv(self, view, limit_us):
        if self.has_satellite_fault(view) and "satellite_fault_keeps_nacv" not in self.faults:
            return 0
        return coding.accuracy(coding.NACV_LIMITS_M_S, view.value("velocity_error_m_s", limit_us))

    def vouched(self, view, field, source):
        """SIL or NICbaro: a setting, which a unit may withdraw while its source is stale."""
        value, limit_us = (
            self.sil if field == "sil" else self.settings[field],
            self.limit_us[f"{field}_clear"],
        )
        if f"{field}_follows_position" in self.faults:
            source = "position"
        return value if limit_us >= to_us(NEVER_S) or view.fresh(source, limit_us) else 0

    def tcas(self, view, limit_us):
        return bool(view.word("tcas", limit_us) & TCAS_OPERATIONAL)

    def advisory_active(self, view):
        return is_active(view.word("advisory", self.limit_us["tcas_clear"]))

    def heading_deg(self, view, limit_us):
        return view.value(HEADINGS[self.magnetic(view)], limit_us)

    def sends_heading(self, view):
        limit_us = self.limit_us["movement_clear"]
        return self.switches["surface_heading"] and self.heading_deg(view, limit_us) is not None

    def place(self, view, surface):
        """ME bits 21 to 56: T, format, latitude, longitude."""
        synchronised, valid_us = self.switches["synchronised"], view.now_us
        lag_s = self.switches["position_lag"]
        if synchronised:  # its UTC has the phase of rewrite_phase_us
            epoch = (self.sending_us + self.rewrite_phase_us + 100_000) // 200_000
            valid_us, lag_s = epoch * 200_000 - self.rewrite_phase_us, 0
        fix_us, (latitude_deg, longitude_deg, _) = view.fix()
        velocity_kt = view.north_east_kt(self.carry_limit_us)
        if velocity_kt and any(velocity_kt):
            ahead_s = (valid_us - fix_us) / SECOND_US - lag_s
            step_m = [speed_kt * coding.KNOT_M_S * ahead_s for speed_kt in velocity_kt]
            latitude_deg, longitude_deg = coding.moved(latitude_deg, longitude_deg, *step_m)
        if self.switches["even_only"]:
            self.odd = 0
        elif synchronised:
            self.odd = epoch & 1
        elif self.switches["strict_alternation"]:
            self.odd ^= 1
        else:
            self.odd = (self.sending_us + self.rewrite_phase_us) // 100_000 & 1
        return synchronised << 35 | coding.cpr(latitude_deg, longitude_deg, self.odd, surface)

    def airborne_position(self, view):
        reporting = not view.latches["mode_a"][1] & ALTITUDE_OFF
        limit_us, types = self.limit_us["altitude_clear"], coding.AIRBORNE_TYPES
        feet = view.value("altitude_ft", limit_us) if reporting else None
        me = 0
        if self.has_position(view):
            if reporting and feet is None and view.fresh("height_ft", limit_us):
                feet, types = view.value("height_ft", limit_us), coding.GNSS_HEIGHT_TYPES
            code, _, nic_b = coding.position_type(types, self.radius_m(view, self.integrity_us))
            me = coding.pack((5, code), (8, nic_b), (56, self.place(view, False)))
        return me | coding.pack((7, view.surveillance_status()), (20, coding.altitude(feet)))

    def surface_position(self, view):
        limit_us = self.limit_us["movement_clear"]
        movement = coding.movement(view.value("speed_kt", limit_us))
        if not self.has_position(view):
            return (
                coding.pack((12, movement)) if "surface_zeros_keep_movement" in self.faults else 0
            )
        direction_deg = view.value("track_deg", limit_us)
        if self.sends_heading(view):
            direction_deg = self.heading_deg(view, limit_us)
        elif 0 <= (view.speed_kt(limit_us) or 0) < self.switches["track_from_kt"] and movement:
            direction_deg = None
        radius_m = self.radius_m(view, self.integrity_us)
        return coding.pack(
            (5, coding.position_type(coding.SURFACE_TYPES, radius_m)[0]),
            (12, movement),
            (20, coding.angle(direction_deg, 7)),
            (56, self.place(view, True)),
        )

    def velocity(self, view):
        limit_us = self.limit_us["velocity_clear"]
        if not any(view.fresh(name, limit_us) for name in self.velocity_inputs):
            # Under the published rules it is about to stop, unless that stop is at fault.
            return None if self.published and "velocity_stop" not in self.switches["shift"] else 0
        vector_kt = view.north_east_kt(limit_us)
        if not vector_kt and any(view.fresh(name, limit_us) for name in AIRSPEEDS):
            me = self.airspeed(view, limit_us)
        else:
            north_kt, east_kt = vector_kt or [view.value(n, limit_us) for n in HORIZONTAL[:2]]
            fast = max(abs(north_kt or 0), abs(east_kt or 0)) > 1022
            fast = fast or view.latches["ground_supersonic"][1]
            me = coding.pack(
                (8, 1 + fast),
                (13, self.nacv(view, limit_us)),
                (24, coding.signed(east_kt, 4 if fast else 1, 10)),
                (35, coding.signed(north_kt, 4 if fast else 1, 10)),
            )
        baro = not view.fresh("gnss_climb_fpm", limit_us) and view.fresh("baro_climb_fpm", limit_us)
        climb_fpm = view.value("baro_climb_fpm" if baro else "gnss_climb_fpm", limit_us)
        heights_ft = view.value("height_ft", limit_us), view.value("altitude_ft", limit_us)
        if None not in heights_ft and not view.latches["mode_a"][1] & ALTITUDE_OFF:
            me |= coding.signed(heights_ft[0] - heights_ft[1], 25, 7)
        return me | coding.pack((5, 19), (36, baro), (46, coding.signed(climb_fpm, 64, 9)))

    def airspeed(self, view, limit_us):
        true = view.fresh("true_airspeed_kt", limit_us)
        speed_kt = view.value(AIRSPEEDS[not true], limit_us)
        fast = speed_kt > 1022 or view.latches["air_supersonic"][1]
        return coding.pack(
            (8, 3 + fast),
            (24, coding.angle(self.heading_deg(view, limit_us), 10)),
            (25, true),
            (35, coding.magnitude(speed_kt, 4 if fast else 1, 10)),
        )

    def magnetic(self, view):
        newer = view.latches["magnetic_heading_deg"][0] > view.latches["true_heading_deg"][0]
        return newer and not view.fresh("true_heading_deg", self.limit_us["velocity_clear"])

    def identification(self, view):
        text = self.settings["callsign"] or view.latches["flight_id"][1] or self.registration
        if not self.settings["callsign"] and not view.fresh("flight_id", 60 * SECOND_US):
            if "registration_returns" in self.faults:
                text = self.registration or text
            elif "identification_clears" in self.faults:
                text = ""
        letter, number = self.settings["category"].upper()
        code = 4 - "ABCD".index(letter)
        return coding.pack((5, code), (8, int(number)), (56, coding.characters(text)))

    def target_state(self, view):
        limit_us = self.limit_us
        baro = max(TARGETS[2:], key=lambda name: view.latches[name][0])
        is_set = view.fresh(baro, limit_us["baro_clear"])
        hpa = coding.baro_hpa(baro, view.latches[baro][1]) if is_set else None
        feet = view.value("selected_altitude_ft", limit_us["selected_altitude_clear"])
        heading_deg = view.value("selected_heading_deg", limit_us["selected_heading_clear"])
        holds_nacp = "target_state_holds_nacp" in self.faults
        tcas = self.tcas(view, min(limit_us["tcas_clear"], limit_us["autopilot_clear"]))
        modes = self.autopilot(view) & ~coding.pack((9, feet is None))  # no altitude, so no source
        return modes | coding.pack(
            (5, 29),
            (7, 1),
            (8, self.settings["sil_per_sample"]),
            (20, coding.setting(feet, 0, 32, 11)),
            (29, coding.setting(hpa, 800, 0.8, 9)),
            (39, coding.angle(heading_deg, 9)),
            (43, self.nacp(view, to_us(NEVER_S) if holds_nacp else limit_us["nacp_clear"])),
            (44, self.vouched(view, "nic_baro", "altitude_ft")),
            (46, self.vouched(view, "sil", "integrity_m")),
            (53, tcas and "no_tcas_in_target_state" not in self.faults),
        )

    def autopilot(self, view):
        if not view.fresh("autopilot", self.limit_us["autopilot_clear"]):
            return 0
        # Where the word's bits 11 to 16 go.
        places = (
            (48, 54, 50, 52, 49, 9)
            if "swaps_vnav_and_lnav" in self.faults
            else (48, 49, 50, 52, 54, 9)
        )
        modes = view.latches["autopilot"][1] >> 10
        return coding.pack((47, 1), *((bit, modes >> n & 1) for n, bit in enumerate(places)))

    def supplements(self, view):
        """NIC supplements A and C."""
        # Held supplements would make a TYPE 8 of unknown integrity read as a good one.
        outlived = view.latches["position"][0] > view.latches["integrity_m"][0] + FIX_SPREAD_US
        is_held = self.published or not outlived
        radius_m = self.radius_m(
            view, self.limit_us["supplement_clear"] if is_held else self.integrity_us
        )
        types = coding.SURFACE_TYPES if self.on_ground else coding.AIRBORNE_TYPES
        _, nic_a, nic_c = coding.position_type(types, radius_m)
        return nic_a, nic_c * self.on_ground

    def quality(self, view):
        """What hurries operational status by changing."""
        sil = "no_hurry_for_sil" not in self.faults and self.vouched(view, "sil", "integrity_m")
        tcas = (False, False)
        if self.published and not self.on_ground and "no_hurry_for_tcas" not in self.faults:
            tcas = self.tcas(view, self.limit_us["tcas_clear"]), self.advisory_active(view)
        return *self.supplements(view), self.nacp(view, self.limit_us["nacp_clear"]), sil, tcas

    def can_report(self, setting, message):
        stated = self.settings[setting]
        return message not in self.switches["never_sends"] if stated is None else stated

    def operational_status(self, view):
        settings, limit_us, faults = self.settings, self.limit_us, self.faults
        nic_a, nic_c = self.supplements(view)
        uat_in = settings["uat_in"] and "no_uat_in" not in faults
        if self.on_ground:
            me = coding.pack(
                (8, 1),
                (15, settings["low_power"]),
                (16, uat_in),
                (19, self.nacv(view, limit_us["nacv_clear"])),
                (20, nic_c),
                (24, coding.length_width(settings["length_m"], settings["width_m"])),
                (40, coding.antenna_offset(settings["antenna_right_m"], settings["antenna_aft_m"])),
                (53, self.sends_heading(view) and "heading_called_track" not in faults),
            )
        else:
            me = coding.pack(
                (11, self.tcas(view, limit_us["tcas_clear"]) and "no_tcas_in_status" not in faults),
                (15, self.can_report("air_referenced_velocity", "velocity")),
                (16, self.can_report("target_state_reports", "target_state")),
                (19, uat_in),
                (50, coding.gva(view.value("vertical_error_m", limit_us["gva_clear"]))),
                (53, self.vouched(view, "nic_baro", "altitude_ft")),
            )
        return me | coding.pack(
            (5, 31),
            (12, settings["es_in"]),
            (27, self.advisory_active(view) and "no_advisory_bit" not in faults),
            (28, view.fresh("ident", ALERT_US)),
            (30, settings["single_antenna"]),
            (32, self.sda),
            (43, 2),
            (44, nic_a),
            (48, self.nacp(view, limit_us["nacp_clear"])),
            (52, self.vouched(view, "sil", "integrity_m")),
            (54, self.magnetic(view)),
            (55, settings["sil_per_sample"]),
        )

    def advisory(self, view):
        bits = view.latches["advisory"][1]
        if "advisory_drops_rat" in self.faults:
            bits &= ~RAT
        return coding.pack((5, 28), (8, 2), (56, bits))

    def aircraft_status(self, view):
        code = view.squawk()
        if code == 0o1000 and "sends_code_1000" not in self.faults:  # the monitor has yet to notice
            return None
        emergency = EMERGENCIES.get(code, 0)
        return coding.pack((5, 28), (8, 1), (11, emergency), (24, coding.identity(code)))
