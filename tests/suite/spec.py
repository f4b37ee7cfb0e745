"""The times of the rule sets, in seconds, as the working paper and Doc 9871 give them."""

_SHARED = {
    ("airborne_position.clear", "position"): 2,
    ("airborne_position.altitude_clear", "altitude"): 2,
    ("airborne_position.stop", "position"): 60,
    ("surface_position.clear", "position"): 2,
    ("velocity.stop", "ground_velocity"): 60,
    ("velocity.stop", "airspeed"): 60,
    ("velocity.stop", "vertical_rate"): 60,
    ("identification.stop", "flight_id"): 60,
    ("target_state.stop", "selected_altitude"): 60,
    ("target_state.stop", "selected_heading"): 60,
    ("target_state.stop", "baro_setting"): 60,
    ("operational_status.stop", "integrity"): 60,
    ("operational_status.stop", "accuracy"): 60,
    ("operational_status.stop", "mode_a"): 60,
    ("aircraft_status.stop", "mode_a"): 60,
    ("unit.register_07_clear", "position"): 60,
}
_WITH_VELOCITY = (
    ("surface_position.movement_clear", "movement"),
    ("surface_position.track_clear", "track"),
    ("velocity.clear", "velocity"),
    ("velocity.field_clear", "ground_velocity"),
    ("velocity.field_clear", "airspeed"),
    ("velocity.field_clear", "vertical_rate"),
    ("velocity.field_clear", "heading"),
)
_OPTION_1 = {
    **_SHARED,
    **dict.fromkeys(_WITH_VELOCITY, 2.6),
    ("surface_position.stop", "position"): 2,
    ("surface_position.stop", "movement"): 2.6,
}
DEADLINES_S = {
    "proposed": {**_OPTION_1, ("airborne_position.stop", "altitude"): 0.4},
    "option1": _OPTION_1,
    "baseline": {
        **_SHARED,
        **dict.fromkeys(_WITH_VELOCITY, 2),
        ("airborne_position.stop", "altitude"): 60,
        ("surface_position.stop", "position"): 60,
        ("surface_position.stop", "movement"): 60,
        ("surface_position.stop", "track"): 60,
    },
}
DEADLINES_S["doc9871"] = {
    **dict.fromkeys(_WITH_VELOCITY, 2.6),
    **{key: 2 for key in _SHARED if key[0].endswith("position.clear")},
    ("airborne_position.altitude_clear", "altitude"): 2,
    ("airborne_position.stop", "position"): 60,
    ("airborne_position.stop", "altitude"): 60,
    ("surface_position.stop", "position"): 60,
    ("velocity.stop", "ground_velocity"): 2.6,
    ("velocity.stop", "airspeed"): 2.6,
    ("velocity.stop", "vertical_rate"): 2.6,
    ("target_state.field_clear", "selected_altitude"): 2,
    ("target_state.field_clear", "selected_heading"): 2,
    ("target_state.field_clear", "baro_setting"): 2,
    ("target_state.field_clear", "hfom"): 2,
    ("operational_status.field_clear", "hfom"): 2,
    ("unit.register_07_clear", "position"): 60,
}
del DEADLINES_S["doc9871"]["velocity.clear", "velocity"]  # it stops at that moment


# What fails beside the times: in a unit of the paper under Doc 9871, and the other way round.
_NEVER_STOPPED = {"identification.stop", "operational_status.stop", "surface_position.stop"}
_UNPUBLISHED = _NEVER_STOPPED | {
    *("velocity.stop", "operational_status.restart"),
    *("target_state.field_clear", "operational_status.field_clear"),
}
_PUBLISHED = _NEVER_STOPPED | {
    *("velocity.stop", "target_state.stop", "aircraft_status.stop"),
    *("target_state.content", "operational_status.content"),  # the paper holds their fields
    # NACp falls to 0 at 2 s, and that change hurries the message, where the paper sees no change.
    *("operational_status.interval", "operational_status.rate"),
}


def differences(unit, judge):
    """The requirements that a unit under one rule set fails when it is judged by another."""
    if "doc9871" not in (unit, judge):
        return {key[0] for key, _ in DEADLINES_S[unit].items() ^ DEADLINES_S[judge].items()}
    paper, published = DEADLINES_S[unit if judge == "doc9871" else judge], DEADLINES_S["doc9871"]
    timed = {key[0] for key in published if key[0].endswith(("clear", "position.stop"))}
    timed &= {key[0] for key, _ in paper.items() ^ published.items()}
    timed -= {"target_state.field_clear", "operational_status.field_clear"}
    if paper["velocity.clear", "velocity"] != published["velocity.stop", "airspeed"]:
        timed.add("velocity.clear")
    return timed | (_UNPUBLISHED if judge == "doc9871" else _PUBLISHED)


def other_differences(unit, judge):
    """Those that are no timeouts: the registration, hurrying, the satellite fault and the queue."""
    if judge == "doc9871":
        queue = {"event.priority", "event.replace", "event.lifetime"}
        return queue | {"identification.start", "operational_status.rate", "status.satellite_fault"}
    return {"operational_status.rate", "event.once"} if unit == "doc9871" else set()
