"""What the transponder can be set and switched to do, and the rule sets that it knows."""

from tests.units.random_rules import NEVER_S, for_transponder

SETTINGS = {
    "device": "transponder",  # or non-transponder, or vehicle
    "address": 0xABC123,
    "callsign": "",
    "category": "A0",
    "sil": 3,
    "sil_per_sample": False,
    "sda": 2,
    "nic_baro": 0,
    "single_antenna": False,
    "length_m": None,
    "width_m": None,
    "antenna_right_m": None,
    "antenna_aft_m": None,
    "registration": "",
    "es_in": False,
    "uat_in": False,
    "low_power": False,
    "air_referenced_velocity": None,  # unless stated, it claims whatever it can send
    "target_state_reports": None,
}
FREE_AGES = {
    **dict.fromkeys(("sil_clear", "nic_baro_clear"), (2, NEVER_S)),
    **dict.fromkeys(("gva_clear", "nacv_clear", "supplement_clear", "tcas_clear"), (2, 5)),
    "autopilot_clear": (2, 2.6),
}
SWITCHES = {
    # Habits of healthy equipment. Times are in seconds.
    "rules": "proposed",
    "random_rules": None,  # a seed for times of its own, in place of the rule set's
    "timer_tick": 0,
    "register_load": 0,
    "boot": 0,
    "start_after": 0,  # position and velocity wait until their input has come for so long
    "fine_position": True,
    "strict_alternation": True,
    "never_sends": (),
    "loss": 0,
    "capability_7": False,
    "replies": False,
    "position_lag": 0,
    "restart_at_once": False,
    # Lawful under every rule set.
    "surface_heading": False,
    "track_from_kt": 0,  # slower than this, the track is marked invalid
    "stays_supersonic": False,
    "synchronised": False,  # T = 1
    "airborne_above_kt": None,
    # Freedoms. An age that is None is the rule set's: see EARLIEST and LATEST.
    **dict.fromkeys(FREE_AGES),
    "advisory_delay": 0.25,  # of its first frame
    "advisory_tail": 24,
    "advisory_stale": 26,  # the age of its words at which it stops
    # Freedoms of the published rules alone.
    "any_field_sustains_velocity": False,
    "target_state_lasts": "with_position",  # or while_owed, or for_ever
    "operational_status_starts": "on_its_inputs",  # or with_position, or at_power_up
    "operational_status_lasts": "for_ever",  # or while_owed
    "aircraft_status_lasts": 60,
    "event_second": "sliding",  # or fixed, or none: how it counts two event-driven frames a second
    # Faults.
    "faults": (),  # of FAULTS
    "shift": {},
    "velocity_stops_with_position": False,
    "sends_zero_sil_sda": False,
    "acquisition_period": 1,
    "acquisition_on_ground": False,
    "replies_in_standby": False,
    "even_only": False,
    "wrong_polynomial": False,
}
CHOICES = {
    "target_state_lasts": ("while_owed", "with_position", "for_ever"),
    "operational_status_starts": ("at_power_up", "with_position", "on_its_inputs"),
    "operational_status_lasts": ("while_owed", "for_ever"),
    "event_second": ("sliding", "fixed", "none"),
}
# Two units that are as far apart as the published rules allow.
EARLIEST = {
    "rules": "doc9871",
    **{name: earliest for name, (earliest, _) in FREE_AGES.items()},
    "advisory_delay": 0,
    "advisory_tail": 23,
    "advisory_stale": 2,
    "target_state_lasts": "while_owed",
    "operational_status_starts": "at_power_up",
    "operational_status_lasts": "while_owed",
    "aircraft_status_lasts": 2,
}
LATEST = {
    "rules": "doc9871",
    **{name: latest for name, (_, latest) in FREE_AGES.items()},
    "advisory_delay": 0.498,
    "advisory_tail": 25,
    "advisory_stale": 27,
    "any_field_sustains_velocity": True,
    "target_state_lasts": "for_ever",
    "aircraft_status_lasts": NEVER_S,
    "event_second": "fixed",
    "position_lag": 0.095,
}
LAWFUL = {
    "surface_heading": True,
    "track_from_kt": 10,
    "stays_supersonic": True,
    "synchronised": True,
    "sil_clear": 2,
    "airborne_above_kt": 100,
}
# What no shifted time can express.
FAULTS = (
    *("altitude_starts_position", "surface_zeros_keep_movement", "movement_sustains_surface"),
    *("vehicle_stops", "climb_does_not_sustain", "altitude_sustains_velocity"),
    *("identification_stops", "identification_clears", "no_registration", "registration_returns"),
    *("target_state_needs_altitude", "operational_status_stops", "sends_code_1000"),
    *("target_state_holds_nacp", "sil_follows_position", "nic_baro_follows_position"),
    *("ignores_satellite_fault", "satellite_fault_clears_position"),
    *("satellite_fault_keeps_nacp", "satellite_fault_keeps_nacv"),
    *("no_hurry_for_sil", "no_hurry_for_tcas", "status_before_advisory"),
    *("slow_advisory", "advisory_drops_rat", "advisory_tail_not_cancelled", "no_advisory_bit"),
    *("no_tcas_in_status", "no_tcas_in_target_state", "swaps_vnav_and_lnav", "no_uat_in"),
    "heading_called_track",
)

FIX = ("latitude_deg", "longitude_deg", "fine_latitude_deg", "fine_longitude_deg")
FLIGHT_ID = ("id_0", "id_1", "id_2", "id_3")
AIRSPEEDS = ("true_airspeed_kt", "computed_airspeed_kt")
HORIZONTAL = ("north_kt", "east_kt", "speed_kt", "track_deg", *AIRSPEEDS)
VELOCITY = (*HORIZONTAL, "gnss_climb_fpm", "baro_climb_fpm")
TARGETS = ("selected_altitude_ft", "selected_heading_deg", "baro_hpa", "baro_inhg")
STATUS = ("integrity_m", "horizontal_error_m", "vertical_error_m", "velocity_error_m_s", "mode_a")
HEADINGS = ("true_heading_deg", "magnetic_heading_deg")
ADVISORY = ("advisory_1", "advisory_2", "advisory_3")

# name: (start-up inputs, True for ground only or False for air only, interval in seconds)
MESSAGES = {
    "airborne_position": (("position",), False, (0.4, 0.6)),
    "surface_position": (("position",), True, (0.4, 0.6)),
    "velocity": (HORIZONTAL, False, (0.4, 0.6)),
    "identification": (("flight_id",), None, (4.8, 5.2)),
    "target_state": (TARGETS, False, (1.2, 1.3)),
    "operational_status": (STATUS, None, (2.4, 2.6)),
    "aircraft_status": (("mode_a",), None, (4.8, 5.2)),
    "advisory": (("advisory",), None, (0.7, 0.9)),
    "acquisition": ((), None, (0.8, 1.2)),
}
LOW_RATE_S = {
    "surface_position": (4.8, 5.2),
    "identification": (9.8, 10.2),
    "operational_status": (4.8, 5.2),
}
HURRIED_S = (0.7, 0.9)

# Ages in seconds. A message stops when all, or any, of its inputs have reached theirs.
PROPOSED = {
    "position_clear": 2,
    "altitude_clear": 2,
    "velocity_clear": 2.6,
    "movement_clear": 2.6,
    **dict.fromkeys(("selected_altitude_clear", "selected_heading_clear", "baro_clear"), 60),
    **dict.fromkeys(("nacp_clear", "gva_clear", "nacv_clear", "supplement_clear"), 60),
    **dict.fromkeys(("sil_clear", "nic_baro_clear"), NEVER_S),
    **dict.fromkeys(("tcas_clear", "autopilot_clear"), 2),
    "airborne_position_stop": (all, {"position": 60, "altitude_ft": 0.4}),
    "surface_position_stop": (any, {"position": 2, "speed_kt": 2.6}),
    "velocity_stop": (all, dict.fromkeys(VELOCITY, 60)),
    "identification_stop": (all, dict.fromkeys(FLIGHT_ID, 60)),
    "target_state_stop": (all, dict.fromkeys(TARGETS, 60)),
    "operational_status_stop": (all, dict.fromkeys(STATUS, 60)),
    "aircraft_status_stop": (all, {"mode_a": 60}),
}
RULES = {
    "proposed": PROPOSED,
    "option1": {**PROPOSED, "airborne_position_stop": (all, {"position": 60})},
    "baseline": {
        **PROPOSED,
        "velocity_clear": 2,
        "movement_clear": 2,
        "airborne_position_stop": (all, {"position": 60, "altitude_ft": 60}),
        "surface_position_stop": (all, {"position": 60, "speed_kt": 60, "track_deg": 60}),
    },
    "doc9871": {
        **PROPOSED,
        **dict.fromkeys(("selected_altitude_clear", "selected_heading_clear", "baro_clear"), 2),
        **dict.fromkeys(("nacp_clear", "sil_clear", "nic_baro_clear"), 2),
        **dict.fromkeys(("gva_clear", "nacv_clear", "supplement_clear"), 3.5),
        "airborne_position_stop": (all, {"position": 60, "altitude_ft": 60}),
        "surface_position_stop": (all, {"position": 60}),
        "velocity_stop": (all, dict.fromkeys(VELOCITY, 2.6)),
        # Their own inputs do not stop these: see Unit.is_kept.
        **dict.fromkeys(
            ("identification_stop", "target_state_stop", "operational_status_stop"), (all, {})
        ),
    },
}


def rules_of(switches):
    """The rule set, with the unit's choices and faults."""
    rules, faults = dict(RULES[switches["rules"]]), switches["faults"]
    rules |= {name: switches[name] for name in FREE_AGES if switches[name] is not None}
    if switches["random_rules"] is not None:
        return rules | for_transponder(switches["random_rules"])
    if switches["rules"] != "doc9871":
        return rules
    rules["aircraft_status_stop"] = (all, {"mode_a": switches["aircraft_status_lasts"]})
    sustainers = HORIZONTAL if "climb_does_not_sustain" in faults else VELOCITY
    if switches["any_field_sustains_velocity"]:
        sustainers += (*HEADINGS, "velocity_error_m_s", "height_difference")
    if "altitude_sustains_velocity" in faults:
        sustainers += ("altitude_ft",)
    rules["velocity_stop"] = (all, dict.fromkeys(sustainers, 2.6))
    if "movement_sustains_surface" in faults:
        rules["surface_position_stop"] = RULES["baseline"]["surface_position_stop"]
    for message in ("identification", "operational_status"):
        if f"{message}_stops" in faults:
            rules[f"{message}_stop"] = PROPOSED[f"{message}_stop"]
    return rules
