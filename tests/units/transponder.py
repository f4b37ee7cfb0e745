"""An ADS-B transponder written from the specification alone: somebody else's unit, for tests.

    transponder.py WORDS.csv CAPTURE.csv --seconds S [--seed N] [--with KEY=VALUE]... [KEY=VALUE]...

Receivers latch words, a monitor starts and stops messages on its tick, a loader fills the
registers, and a transmitter sends them. Bare KEY=VALUE are SETTINGS; --with gives SWITCHES.
"""

import sys
from collections import deque
from math import cos, inf, radians, sin
from operator import attrgetter
from random import Random

if __package__:
    from . import coding
else:
    import coding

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
}
SWITCHES = {
    # Habits of healthy equipment. Times are in seconds.
    "rules": "proposed",
    "timer_tick": 0,
    "register_load": 0,
    "boot": 0,
    "fine_position": True,
    "strict_alternation": True,
    "never_sends": (),
    "loss": 0,
    "capability_7": False,
    "replies": False,
    "position_lag": 0,
    "restart_at_once": False,
    # Faults.
    "shift": {},
    "velocity_stops_with_position": False,
    "sends_zero_sil_sda": False,
    "acquisition_period": 1,
    "acquisition_on_ground": False,
    "replies_in_standby": False,
    "even_only": False,
    "wrong_polynomial": False,
}

FIX = ("latitude_deg", "longitude_deg", "fine_latitude_deg", "fine_longitude_deg")
FLIGHT_ID = ("id_0", "id_1", "id_2", "id_3")
AIRSPEEDS = ("true_airspeed_kt", "computed_airspeed_kt")
HORIZONTAL = ("north_kt", "east_kt", "speed_kt", "track_deg", *AIRSPEEDS)
VELOCITY = (*HORIZONTAL, "gnss_climb_fpm", "baro_climb_fpm")
TARGETS = ("selected_altitude_ft", "selected_heading_deg", "baro_hpa", "baro_inhg")
STATUS = ("integrity_m", "horizontal_error_m", "vertical_error_m", "velocity_error_m_s", "mode_a")

# name: (start-up inputs, True for ground only or False for air only, interval in seconds)
MESSAGES = {
    "airborne_position": (("position",), False, (0.4, 0.6)),
    "surface_position": (("position",), True, (0.4, 0.6)),
    "velocity": (HORIZONTAL, False, (0.4, 0.6)),
    "identification": (("flight_id",), None, (4.8, 5.2)),
    "target_state": (TARGETS, False, (1.2, 1.3)),
    "operational_status": (STATUS, None, (2.4, 2.6)),
    "aircraft_status": (("mode_a",), None, (4.8, 5.2)),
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
}

SECOND_US = 1_000_000
NEVER_US = -(10**15)
ABSENT = (NEVER_US, 0)
FIX_SPREAD_US = 20_000  # four words on a low-speed bus, and well short of the next fix
ID_SPREAD_US = 50_000
GNSS_FRESH_US = 2 * SECOND_US
ALERT_US = 18 * SECOND_US
HURRY_US = 23_600_000  # the last short interval then ends about 24 s after the change
EMERGENCIES = {0o7700: 1, 0o7600: 4, 0o7500: 5}
ON_GROUND = ALTITUDE_OFF = 1 << 10
STANDBY = 1 << 11
IDENT = 1 << 12


def to_us(seconds):
    return round(seconds * SECOND_US)


class Clock:
    """A periodic task with a random phase. With no period it runs at every moment."""

    def __init__(self, period_s, random):
        self.period_us = to_us(period_s) or 1
        self.phase_us = random.randrange(self.period_us)

    def last_us(self, time_us):
        return time_us - (time_us - self.phase_us) % self.period_us

    def next_us(self, time_us):
        return time_us + (self.phase_us - time_us) % self.period_us


class Latches(dict):
    """name -> (time stamp, word or assembled value)."""

    def __missing__(self, name):
        return ABSENT

    def assemble(self, names, before, now_us):
        """Derive what takes several words, once all those of one time stamp are in."""
        if not names.isdisjoint(FIX):
            self.assemble_fix(names)
        if not names.isdisjoint(FLIGHT_ID):
            self.assemble_flight_id(names, before, now_us)
        if "mode_a" in names:
            old, new = before.get("mode_a"), self["mode_a"][1]
            if old is not None and coding.squawk(old) != coding.squawk(new):
                self["code_change"] = (now_us, 0)
            if new & IDENT and not (old or 0) & IDENT:  # on the edge, so a stuck button times out
                self["ident"] = (now_us, 0)
            before["mode_a"] = new
        if "discretes" in names:
            if (before.get("discretes", 0) ^ self["discretes"][1]) & ON_GROUND:
                self["air_ground_change"] = (now_us, 0)
            before["discretes"] = self["discretes"][1]

    def assemble_fix(self, names):
        (latitude_us, latitude), (longitude_us, longitude) = self[FIX[0]], self[FIX[1]]
        fix_us = max(latitude_us, longitude_us)
        place_deg = [coding.bnr(FIX[0], latitude), coding.bnr(FIX[1], longitude)]
        if fix_us < 0 or abs(latitude_us - longitude_us) > FIX_SPREAD_US:
            return
        fine_parts = 0
        for axis in (0, 1):
            fine_us, fine = self[FIX[2 + axis]]
            if abs(fine_us - fix_us) <= FIX_SPREAD_US:
                place_deg[axis] += coding.fine_deg(fine)
                fine_parts += 1
            elif fine_us > fix_us:
                return  # it belongs to a later fix, whose coarse words are not here
        if abs(place_deg[0]) <= 90:
            if fix_us != self["position"][0]:
                self["previous_position"] = self["position"]
            self["position"] = (fix_us, (*place_deg, fine_parts))
            names.add("position")

    def assemble_flight_id(self, names, before, now_us):
        for name in names.intersection(FLIGHT_ID):
            text = coding.id_characters(self[name][1])
            if before.get(name) != text:
                before[name] = text
                self["id_change"] = (now_us, 0)
        # Words that come apart are one ID only if all four were heard since any of them changed.
        oldest_us = min(self[name][0] for name in FLIGHT_ID)
        settled_us = max(self["id_change"][0], now_us - 10 * SECOND_US)
        if oldest_us >= min(now_us - ID_SPREAD_US, settled_us):
            self["flight_id"] = (now_us, "".join(before[name] for name in FLIGHT_ID))
            names.add("flight_id")


class View:
    """The latches as a task finds them at one moment, with the monitor's verdict on their age."""

    def __init__(self, latches, now_us, expiry_us):
        self.latches, self.now_us, self.expiry_us = latches, now_us, expiry_us

    def fresh(self, name, limit_us):
        return self.now_us < self.expiry_us(self.latches[name][0], limit_us)

    def value(self, name, limit_us):
        stamp_us, word = self.latches[name]
        return coding.bnr(name, word) if self.now_us < self.expiry_us(stamp_us, limit_us) else None

    def fix(self):
        """(time stamp, (latitude, longitude, ...)) of the newest fix that is all there."""
        new, old = self.latches["position"], self.latches["previous_position"]
        recent = self.now_us - new[0] < FIX_SPREAD_US and self.now_us - old[0] < GNSS_FRESH_US
        return old if recent and new[1][2] < old[1][2] else new

    def north_east_kt(self, limit_us):
        north_kt, east_kt = self.value("north_kt", limit_us), self.value("east_kt", limit_us)
        if north_kt is not None and east_kt is not None:
            return north_kt, east_kt
        speed_kt, track_deg = self.value("speed_kt", limit_us), self.value("track_deg", limit_us)
        if speed_kt is not None and track_deg is not None:
            return speed_kt * cos(radians(track_deg)), speed_kt * sin(radians(track_deg))
        return None

    def squawk(self):
        return coding.squawk(self.latches["mode_a"][1])

    def surveillance_status(self):
        if self.squawk() in EMERGENCIES:
            return 1
        return 2 if self.fresh("code_change", ALERT_US) else 3 * self.fresh("ident", ALERT_US)


class Loader:
    """Has one method for each register, which gives its 56 bits from a view of the latches."""

    def __init__(self, settings, switches, random):
        self.settings, self.switches = settings, switches
        self.clock = Clock(switches["register_load"], random)
        self.rewrite_phase_us = random.randrange(200_000)
        self.odd = random.randrange(2)
        rules, shift = RULES[switches["rules"]], switches["shift"]
        self.limit_us = {
            name: to_us((age_s if name.endswith("_clear") else 60) + shift.get(name, 0))
            for name, age_s in rules.items()
        }
        self.carry_limit_us = to_us(rules["velocity_clear"])
        zeroed = switches["sends_zero_sil_sda"]
        self.sil, self.sda = (0, 0) if zeroed else (settings["sil"], settings["sda"])
        self.on_ground = False  # both layouts of operational status are kept; the monitor picks
        self.sending_us = 0

    def place(self, view, surface):
        fix_us, (latitude_deg, longitude_deg, _) = view.fix()
        velocity_kt = view.north_east_kt(self.carry_limit_us)
        if velocity_kt and any(velocity_kt):
            ahead_s = (view.now_us - fix_us) / SECOND_US - self.switches["position_lag"]
            step_m = [speed_kt * coding.KNOT_M_S * ahead_s for speed_kt in velocity_kt]
            latitude_deg, longitude_deg = coding.moved(latitude_deg, longitude_deg, *step_m)
        if self.switches["even_only"]:
            self.odd = 0
        elif self.switches["strict_alternation"]:
            self.odd ^= 1
        else:
            self.odd = (self.sending_us + self.rewrite_phase_us) // 100_000 & 1
        return coding.cpr(latitude_deg, longitude_deg, self.odd, surface)

    def airborne_position(self, view):
        reporting = not view.latches["mode_a"][1] & ALTITUDE_OFF
        limit_us, types = self.limit_us["altitude_clear"], coding.AIRBORNE_TYPES
        feet = view.value("altitude_ft", limit_us) if reporting else None
        me = 0
        if view.fresh("position", self.limit_us["position_clear"]):
            if reporting and feet is None and view.fresh("height_ft", limit_us):
                feet, types = view.value("height_ft", limit_us), coding.GNSS_HEIGHT_TYPES
            code, _, nic_b = coding.position_type(types, view.value("integrity_m", GNSS_FRESH_US))
            me = coding.pack((5, code), (8, nic_b), (56, self.place(view, False)))
        return me | coding.pack((7, view.surveillance_status()), (20, coding.altitude(feet)))

    def surface_position(self, view):
        if not view.fresh("position", self.limit_us["position_clear"]):
            return 0
        limit_us = self.limit_us["movement_clear"]
        radius_m = view.value("integrity_m", GNSS_FRESH_US)
        return coding.pack(
            (5, coding.position_type(coding.SURFACE_TYPES, radius_m)[0]),
            (12, coding.movement(view.value("speed_kt", limit_us))),
            (20, coding.angle(view.value("track_deg", limit_us), 7)),
            (56, self.place(view, True)),
        )

    def velocity(self, view):
        limit_us = self.limit_us["velocity_clear"]
        if not any(view.fresh(name, limit_us) for name in VELOCITY):
            return 0
        vector_kt = view.north_east_kt(limit_us)
        if not vector_kt and any(view.fresh(name, limit_us) for name in AIRSPEEDS):
            me = self.airspeed(view, limit_us)
        else:
            north_kt, east_kt = vector_kt or [view.value(n, limit_us) for n in HORIZONTAL[:2]]
            fast = max(abs(north_kt or 0), abs(east_kt or 0)) > 1022
            error_m_s = view.value("velocity_error_m_s", limit_us)
            me = coding.pack(
                (8, 1 + fast),
                (13, coding.accuracy(coding.NACV_LIMITS_M_S, error_m_s)),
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
        speed_kt = max(view.value(AIRSPEEDS[not true], limit_us), 0)
        heading = "magnetic_heading_deg" if self.magnetic(view) else "true_heading_deg"
        fast = speed_kt > 1022
        return coding.pack(
            (8, 3 + fast),
            (24, coding.angle(view.value(heading, limit_us), 10)),
            (25, true),
            (35, coding.magnitude(speed_kt, 4 if fast else 1, 10)),
        )

    def magnetic(self, view):
        newer = view.latches["magnetic_heading_deg"][0] > view.latches["true_heading_deg"][0]
        return newer and not view.fresh("true_heading_deg", self.limit_us["velocity_clear"])

    def identification(self, view):
        text = self.settings["callsign"] or view.latches["flight_id"][1]
        letter, number = self.settings["category"].upper()
        code = 4 - "ABCD".index(letter)
        return coding.pack((5, code), (8, int(number)), (56, coding.characters(text)))

    def target_state(self, view):
        hold_us = self.limit_us["target_state_stop"]
        baro = max(TARGETS[2:], key=lambda name: view.latches[name][0])
        hpa = coding.baro_hpa(baro, view.latches[baro][1]) if view.fresh(baro, hold_us) else None
        return coding.pack(
            (5, 29),
            (7, 1),
            (8, self.settings["sil_per_sample"]),
            (20, coding.setting(view.value("selected_altitude_ft", hold_us), 0, 32, 11)),
            (29, coding.setting(hpa, 800, 0.8, 9)),
            (39, coding.angle(view.value("selected_heading_deg", hold_us), 9)),
            (43, coding.accuracy(coding.NACP_LIMITS_M, view.value("horizontal_error_m", hold_us))),
            (44, self.settings["nic_baro"]),
            (46, self.sil),
        )

    def quality(self, view):
        """(NIC supplement A, supplement C, NACp): what hurries operational status by changing."""
        hold_us = self.limit_us["operational_status_stop"]
        # Held supplements would make a TYPE 8 of unknown integrity read as a good one.
        outlived = view.latches["position"][0] > view.latches["integrity_m"][0] + FIX_SPREAD_US
        radius_m = view.value("integrity_m", GNSS_FRESH_US if outlived else hold_us)
        types = coding.SURFACE_TYPES if self.on_ground else coding.AIRBORNE_TYPES
        _, nic_a, nic_c = coding.position_type(types, radius_m)
        nacp = coding.accuracy(coding.NACP_LIMITS_M, view.value("horizontal_error_m", hold_us))
        return nic_a, nic_c * self.on_ground, nacp

    def operational_status(self, view):
        settings, hold_us = self.settings, self.limit_us["operational_status_stop"]
        nic_a, nic_c, nacp = self.quality(view)
        if self.on_ground:
            error_m_s = view.value("velocity_error_m_s", hold_us)
            me = coding.pack(
                (8, 1),
                (19, coding.accuracy(coding.NACV_LIMITS_M_S, error_m_s)),
                (20, nic_c),
                (24, coding.length_width(settings["length_m"], settings["width_m"])),
                (40, coding.antenna_offset(settings["antenna_right_m"], settings["antenna_aft_m"])),
            )
        else:
            me = coding.pack(
                (15, "velocity" not in self.switches["never_sends"]),  # can report airspeed
                (16, "target_state" not in self.switches["never_sends"]),
                (50, coding.gva(view.value("vertical_error_m", hold_us))),
                (53, settings["nic_baro"]),
            )
        return me | coding.pack(
            (5, 31),
            (28, view.fresh("ident", ALERT_US)),
            (30, settings["single_antenna"]),
            (32, self.sda),
            (43, 2),
            (44, nic_a),
            (48, nacp),
            (52, self.sil),
            (54, self.magnetic(view)),
            (55, settings["sil_per_sample"]),
        )

    def aircraft_status(self, view):
        code = view.squawk()
        if code == 0o1000:  # the monitor has yet to notice
            return None
        emergency = EMERGENCIES.get(code, 0)
        return coding.pack((5, 28), (8, 1), (11, emergency), (24, coding.identity(code)))


class Message:
    def __init__(self, name, rules, shift):
        self.name = name
        self.starts_on, self.on_ground, self.usual_s = MESSAGES[name]
        self.needs, ages_s = rules.get(f"{name}_stop", (all, {}))
        shift_s = shift.get(f"{name}_stop", 0)
        # A stop cannot come before the input's last word, so an age too short to move stays.
        self.ages_us = {
            source: to_us(age_s + shift_s if age_s + shift_s > 0 else age_s)
            for source, age_s in ages_s.items()
        }
        self.running = False
        self.window_s = self.usual_s
        self.due_us = self.stop_us = inf
        self.sent_us = self.loaded_us = NEVER_US


class Interrogator:
    """A radar whose beam passes once a turn or, with no turn, everybody else."""

    def __init__(self, code, turn_us, random, start_us):
        self.code, self.turn_us, self.random = code, turn_us, random
        self.due_us = self.beam_us = start_us + random.randrange(turn_us or 3 * SECOND_US)
        self.spacing_us, self.hits = random.randrange(4000, 9000), random.randint(2, 6)

    def interrogate(self):
        random = self.random
        if not self.turn_us:
            self.due_us += 1000 + to_us(random.expovariate(1 / 3))
            return random.choice((0, random.randint(1, 15), random.randint(17, 79)))
        self.hits -= 1
        self.due_us += self.spacing_us
        if not self.hits:
            self.beam_us += self.turn_us
            self.due_us, self.hits = self.beam_us + random.randrange(9000), random.randint(2, 6)
        return self.code


class Unit:
    def __init__(self, settings, switches, random):
        self.settings, self.switches, self.random = settings, switches, random
        self.transponder = settings["device"] == "transponder"
        self.latches = self.loaded = Latches()
        self.word_us = NEVER_US
        self.loader = Loader(settings, switches, random)
        self.tick = Clock(switches["timer_tick"], random)
        # Time stamps expire up to a tick late, age counters up to a tick early: either, or between.
        self.early_us = random.choice((0, self.tick.period_us // 2, self.tick.period_us - 1))
        self.boot_us = to_us(switches["boot"])
        self.poll_us = self.next_us = self.tick.next_us(self.boot_us)
        self.watched = set()
        self.standby = self.low_rate = False
        self.capability = 6
        self.trail, self.spot = deque(), None
        self.quality, self.quality_change_us = None, NEVER_US

        rules = RULES[switches["rules"]]
        self.messages = {name: Message(name, rules, switches["shift"]) for name in MESSAGES}
        period_s = switches["acquisition_period"]
        self.messages["acquisition"].usual_s = (0.8 * period_s, 1.2 * period_s)
        if not self.transponder:
            self.messages["surface_position"].ages_us = {}
        if settings["callsign"]:
            self.messages["identification"].ages_us = {}
        self.fitted = [m for m in self.messages.values() if m.name not in switches["never_sends"]]
        self.timers = list(self.messages.values())
        if self.transponder and (switches["replies"] or switches["replies_in_standby"]):
            for code, turn_s in ((0, 4), (random.randint(1, 15), 6), (None, 0)):
                turn_us = to_us(turn_s * random.uniform(1, 1.3))
                self.timers.append(Interrogator(code, turn_us, random, self.poll_us))
        self.request_us = self.boot_us + to_us(random.uniform(5, 60))
        self.crc = coding.crc_table(coding.POLYNOMIAL ^ 0x400 * switches["wrong_polynomial"])
        self.frames, self.free_us = [], 0
        self.recent_us = deque([NEVER_US], 11)

    def expiry_us(self, stamp_us, limit_us):
        if self.tick.period_us == 1:
            return stamp_us + limit_us
        # No designer lets a coarse counter eat most of a short timeout.
        return self.tick.next_us(stamp_us + limit_us - min(self.early_us, limit_us // 4))

    # The receivers.

    def run(self, words, duration_us):
        latches, names, before = self.latches, set(), {}
        receivers = coding.RECEIVERS
        if not self.switches["fine_position"]:
            coarse = {key: row for key, row in receivers["gnss"].items() if row[0] not in FIX[2:]}
            receivers = {**receivers, "gnss": coarse}
        now_us = None
        for time_us, bus, word in words:
            if time_us != now_us:
                if time_us < self.boot_us:
                    continue
                if time_us > duration_us:
                    break
                self.close_words(names, before)
                self.open_words(time_us)
                now_us = time_us
            known = receivers[bus].get(word & 0xFF)
            if known and word >> 29 & 3 in known[1] and word.bit_count() & 1:
                latches[known[0]] = (time_us, word)
                names.add(known[0])
        self.close_words(names, before)
        self.advance(duration_us + 1)
        return self.frames

    def open_words(self, time_us):
        if self.next_us < time_us:
            self.advance(time_us)
        # Keep what the last load saw, so that a register need be built only when it is sent.
        clock = self.loader.clock
        if clock.period_us > 1 and self.word_us <= clock.last_us(time_us) < time_us:
            self.loaded = Latches(self.latches)
        self.word_us = time_us

    def close_words(self, names, before):
        self.latches.assemble(names, before, self.word_us)
        if not names.isdisjoint(self.watched):
            self.poll_us = min(self.poll_us, self.tick.next_us(self.word_us))
            self.next_us = min(self.next_us, self.poll_us)
        names.clear()

    def advance(self, end_us):
        while True:
            timer = min(self.timers, key=attrgetter("due_us"))
            self.next_us = now_us = min(self.poll_us, timer.due_us)
            if now_us >= end_us:
                return
            if now_us == self.poll_us:
                self.poll(View(self.latches, now_us, self.expiry_us))
            elif now_us < self.free_us:
                timer.due_us = self.free_us
            elif isinstance(timer, Message):
                self.squitter(timer, now_us)
            else:
                code = timer.interrogate()
                if not self.standby or self.switches["replies_in_standby"]:
                    self.transmit(now_us, None, code)

    # The monitor. It skips the ticks with no watched word and no deadline.

    def poll(self, view):
        now_us, discretes = view.now_us, self.latches["discretes"][1]
        on_ground = self.settings["device"] == "vehicle" or bool(discretes & ON_GROUND)
        self.loader.on_ground, self.standby = on_ground, bool(discretes & STANDBY)
        self.capability = 5 - on_ground if "discretes" in self.latches else 6
        self.watch_motion(view, on_ground)
        quality = self.loader.quality(view)
        if quality != self.quality and self.messages["operational_status"].running:
            self.quality_change_us = now_us - self.tick.period_us // 2
        self.quality = quality

        self.watched = {"discretes", "mode_a", "position", "integrity_m", "horizontal_error_m"}
        hold_us = self.loader.limit_us["operational_status_stop"]
        deadlines_us = [
            self.expiry_us(self.latches[name][0], limit_us)
            for name, limit_us in (
                ("position", GNSS_FRESH_US),
                ("integrity_m", GNSS_FRESH_US),
                ("integrity_m", hold_us),
                ("horizontal_error_m", hold_us),
            )
        ]
        for message in self.fitted:
            if message.on_ground == (not on_ground) or self.inhibited(message, view):
                message.running = False
            elif message.running:
                if message.stop_us <= now_us:  # words only ever put a stop off
                    message.stop_us = self.stop_us(message)
                    message.running = now_us < message.stop_us
            elif self.starts(message, view):
                message.stop_us = self.stop_us(message)
                message.running = now_us < message.stop_us
                if message.starts_on:
                    message.loaded_us = self.loader.clock.next_us(now_us)
            if message.running:
                deadlines_us.append(message.stop_us)
            elif message.on_ground != (not on_ground):
                self.watched.update(message.starts_on, message.ages_us if on_ground else ())
        self.poll_us = min([time_us for time_us in deadlines_us if time_us > now_us], default=inf)

        for message in self.fitted:
            if self.standby or not message.running:
                message.due_us = inf
            elif message.due_us == inf or self.window_s(message, now_us) < message.window_s:
                message.due_us = min(message.due_us, self.draw_us(message, now_us))

    def inhibited(self, message, view):
        if message.name == "acquisition":
            surface = self.messages["surface_position"].running
            return not self.transponder or (surface and not self.switches["acquisition_on_ground"])
        if message.name == "velocity" and self.switches["velocity_stops_with_position"]:
            return not view.fresh("position", GNSS_FRESH_US)
        return message.name == "aircraft_status" and view.squawk() == 0o1000

    def starts(self, message, view):
        names, limit_us = message.starts_on, self.loader.carry_limit_us
        if not names or (message.name == "identification" and self.settings["callsign"]):
            return True
        if message.name == "velocity":  # half a vector is no velocity
            pairs = [p for p in (names[:2], names[2:4]) if all(view.fresh(n, limit_us) for n in p)]
            names = sum(pairs, AIRSPEEDS)
        stamp_us = max(self.latches[name][0] for name in names)
        if message.on_ground is not None:
            if self.switches["restart_at_once"]:
                limit_us = GNSS_FRESH_US if names == ("position",) else limit_us
                if view.now_us < self.expiry_us(stamp_us, limit_us):
                    return True
            if stamp_us < self.latches["air_ground_change"][0]:
                return False
        return stamp_us > view.now_us - self.tick.period_us

    def stop_us(self, message):
        # An input that never came is not missed.
        ends_us = [
            self.expiry_us(self.latches[name][0], age_us)
            for name, age_us in message.ages_us.items()
            if name in self.latches
        ]
        return (max if message.needs is all else min)(ends_us, default=inf)

    def watch_motion(self, view, on_ground):
        trail = self.trail
        if not on_ground or not view.fresh("position", GNSS_FRESH_US):
            self.low_rate = False
            trail.clear()
            return
        fix_us, place = view.fix()
        if self.low_rate and coding.distance_m(place, self.spot) <= 10:
            return
        if not trail or fix_us > trail[-1][0]:
            trail.append((fix_us, place))
        since_us = fix_us - 30 * SECOND_US
        while len(trail) > 1 and trail[1][0] <= since_us:
            trail.popleft()
        self.low_rate = trail[0][0] <= since_us and all(
            coding.distance_m(place, earlier) <= 10 for _, earlier in trail
        )
        if self.low_rate:
            self.spot = place
            trail.clear()

    # The transmitter.

    def emergency(self):
        return coding.squawk(self.latches["mode_a"][1]) in EMERGENCIES

    def window_s(self, message, now_us):
        if self.low_rate and message.name in LOW_RATE_S:
            return LOW_RATE_S[message.name]
        if message.name == "aircraft_status":
            if self.emergency() or now_us < self.latches["code_change"][0] + HURRY_US:
                return HURRIED_S
        elif message.name == "operational_status" and now_us < self.quality_change_us + HURRY_US:
            return message.usual_s if self.messages["target_state"].running else HURRIED_S
        return message.usual_s

    def crowded(self, now_us):
        """Whether even draws could pass 6.2 a second. They never reach an emergency's 7.4."""
        if now_us >= self.latches["code_change"][0] + HURRY_US or self.emergency():
            return False
        extended = [message for message in self.fitted if message.running and message.starts_on]
        return sum(2 / sum(self.window_s(message, now_us)) for message in extended) > 6.1

    def draw_us(self, message, now_us):
        """An interval after the last frame or, when that is past, within an interval of now."""
        low_s, high_s = message.window_s = self.window_s(message, now_us)
        if message.starts_on and self.crowded(now_us):
            low_s += 0.75 * (high_s - low_s)
        high_us = to_us(high_s) - 1000  # room to wait for other frames
        first_us = max(message.sent_us + to_us(low_s), now_us, message.loaded_us)
        last_us = high_us + (message.sent_us if message.sent_us + high_us >= first_us else now_us)
        return first_us + int(self.random.random() * max(last_us - first_us, 0))

    def squitter(self, message, now_us):
        if not message.starts_on:
            self.transmit(now_us, None)
        elif len(self.recent_us) == 11 and now_us <= self.recent_us[0] + SECOND_US:
            message.due_us = self.recent_us[0] + SECOND_US + 1
            return
        else:
            load_us = self.loader.clock.last_us(now_us)
            latches = self.latches if self.word_us <= load_us else self.loaded
            self.loader.sending_us = now_us
            me = getattr(self.loader, message.name)(View(latches, load_us, self.expiry_us))
            if me is not None:
                self.transmit(now_us, me)
                self.recent_us.append(now_us)
        message.sent_us = now_us
        message.due_us = self.draw_us(message, now_us)

    def transmit(self, now_us, me, interrogator=0):
        """An extended squitter, or DF11 when there is no ME field."""
        capability = self.capability
        if self.switches["capability_7"]:
            while now_us >= self.request_us + 6 * SECOND_US:  # a downlink request waits that long
                self.request_us += to_us(self.random.uniform(20, 90))
            alerting = View(self.latches, now_us, self.expiry_us).surveillance_status()
            if alerting or now_us >= self.request_us:
                capability = 7
        first = (11 if me is None else 17) << 3 | capability if self.transponder else 18 << 3
        data = (first << 24 | self.settings["address"]).to_bytes(4, "big")
        if me is not None:
            data += me.to_bytes(7, "big")
        frame = coding.with_parity(data, self.crc, interrogator)
        self.frames.append((now_us, frame))
        self.free_us = now_us + 8 + 8 * len(frame) + 10  # preamble, bits, recovery


def run(words, duration_us, settings=None, switches=None, seed=None):
    """The (time_us, frame) that the unit sends when it is fed (time_us, bus, word)."""
    settings = SETTINGS | {k: v for k, v in (settings or {}).items() if v is not None}
    switches = SWITCHES | (switches or {})
    # A misspelt fault would otherwise pass for a healthy unit.
    for what, given, known in (
        ("switch", switches, SWITCHES),
        ("rules", [switches["rules"]], RULES),
        ("deadline", switches["shift"], PROPOSED),
        ("message", switches["never_sends"], MESSAGES),
        ("device", [settings["device"]], ("transponder", "non-transponder", "vehicle")),
    ):
        for name in given:
            if name not in known:
                raise ValueError(f"unknown {what} {name!r}: choose from {', '.join(known)}")
    if not 0 < settings["address"] < 0xFFFFFF:
        raise ValueError("the address must be 24 bits, neither all zeros nor all ones")
    random = Random(seed)
    frames = Unit(settings, switches, random).run(words, duration_us)
    return [frame for frame in frames if random.random() >= switches["loss"]]


def typed(key, text):
    if key == "address":
        return int(text, 16)
    if key == "never_sends":
        return text.split(",") if text else []
    if key in ("device", "callsign", "category", "rules"):
        return text
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    return int(text) if text.isdigit() else float(text)


def main(arguments):
    paths, options, settings, switches = [], {}, {}, {"shift": {}}
    arguments = iter(arguments)
    for argument in arguments:
        if argument in ("--seconds", "--seed"):
            options[argument] = next(arguments, "")
        elif argument == "--with":
            key, _, text = next(arguments, "").partition("=")
            target = switches["shift"] if key.startswith("shift.") else switches
            target[key.removeprefix("shift.")] = typed(key, text)
        elif len(paths) < 2 or "=" not in argument:
            paths.append(argument)
        else:
            key, _, text = argument.partition("=")
            if key in SETTINGS:
                settings[key] = typed(key, text)
    if len(paths) != 2 or "--seconds" not in options:
        sys.exit(__doc__)
    seed = int(options["--seed"]) if "--seed" in options else None
    with open(paths[0]) as log:
        next(log, None)
        rows = (line.split(",") for line in log if not line.isspace())
        words = ((round(float(time) * SECOND_US), bus, int(word, 16)) for time, bus, word in rows)
        frames = run(words, to_us(float(options["--seconds"])), settings, switches, seed)
    with open(paths[1], "w") as capture:
        capture.write("timestamp,frame\n")
        capture.writelines(f"{us / SECOND_US:.6f},{frame.hex().upper()}\n" for us, frame in frames)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (OSError, ValueError) as error:
        sys.exit(f"transponder: {error}")
