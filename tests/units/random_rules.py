"""Rules that nobody has seen, as the tables of a rule file, and as the transponder takes them."""

from random import Random

FLIGHT_ID = ("id_0", "id_1", "id_2", "id_3")
# By message, the inputs that a stop rule may time, and the transponder's latches for each.
LATCHES = {
    "airborne_position": {"position": ("position",), "altitude": ("altitude_ft",)},
    "surface_position": {
        "position": ("position",),
        "movement": ("speed_kt",),
        "track": ("track_deg",),
    },
    "velocity": {
        "ground_velocity": ("north_kt", "east_kt", "speed_kt", "track_deg"),
        "airspeed": ("true_airspeed_kt", "computed_airspeed_kt"),
        "vertical_rate": ("gnss_climb_fpm", "baro_climb_fpm"),
    },
    "identification": {"flight_id": FLIGHT_ID},
    "target_state": {
        "selected_altitude": ("selected_altitude_ft",),
        "selected_heading": ("selected_heading_deg",),
        "baro_setting": ("baro_hpa", "baro_inhg"),
    },
    "operational_status": {
        "integrity": ("integrity_m",),
        "accuracy": ("horizontal_error_m", "vertical_error_m", "velocity_error_m_s"),
        "mode_a": ("mode_a",),
    },
    "aircraft_status": {"mode_a": ("mode_a",)},
}
# The transponder's clear times, and the keys of [clear] that each stands for.
CLEARS = {
    "position_clear": ("airborne_position", "surface_position"),
    "altitude_clear": ("altitude",),
    "movement_clear": ("movement", "track"),
    "velocity_clear": ("velocity",),
    "selected_altitude_clear": ("target_state.selected_altitude",),
    "selected_heading_clear": ("target_state.selected_heading",),
    "baro_clear": ("target_state.baro_setting",),
    "nacp_clear": ("target_state.nacp", "operational_status.nacp"),
    "gva_clear": ("operational_status.gva",),
    "nacv_clear": ("operational_status.nacv",),
}
NEVER_S = 10**6


def random_rules(seed, *, with_ties=False):
    """({key of [clear]: age}, {message: its [stop] table}). Ages are seconds, or "never"."""
    random = Random(seed)

    def age_s(longest_s):
        return round(random.uniform(1.5, random.choice((6, longest_s))), 2)

    clear = {}
    for keys in CLEARS.values():
        is_held = "." in keys[0]
        never = is_held and random.random() < 0.2
        clear |= dict.fromkeys(keys, "never" if never else age_s(70 if is_held else 6))
    stop = {}
    for message, inputs in LATCHES.items():
        listed = [name for name in inputs if random.random() < 0.8]
        # A message that only a non-starter sustains could never start on its own input.
        if listed and not {"position", "ground_velocity"}.isdisjoint(inputs):
            listed.append(next(iter(inputs)))
        stop[message] = {"when": random.choice(("all", "any")) if listed else "any"}
        stop[message] |= {name: age_s(100) if name in listed else "ignored" for name in inputs}
        if with_ties and "status" in message and random.random() < 0.3:
            stop[message]["lasts_while"] = ["airborne_position", "surface_position"]
    return clear, stop


def for_transponder(seed):
    clear, stop = random_rules(seed)
    ages = {name: clear[keys[0]] for name, keys in CLEARS.items()}
    rules = {name: NEVER_S if age_s == "never" else age_s for name, age_s in ages.items()}
    for message, table in stop.items():
        timed = {name: table[name] for name in LATCHES[message] if table[name] != "ignored"}
        ages_s = {latch: timed[name] for name in timed for latch in LATCHES[message][name]}
        rules[f"{message}_stop"] = (all if table["when"] == "all" else any, ages_s)
    return rules
