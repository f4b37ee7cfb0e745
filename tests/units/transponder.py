"""An ADS-B transponder written from the specification alone: somebody else's unit, for tests.

    transponder.py WORDS.csv CAPTURE.csv --seconds S [--seed N] [--with KEY=VALUE]... [KEY=VALUE]...

Receivers latch words, a monitor starts and stops messages on its tick, a loader fills the
registers, and a transmitter sends them. Bare KEY=VALUE are SETTINGS; --with gives SWITCHES.
Both are in rulebook.py.
"""

import os
import sys
from collections import deque
from math import inf
from operator import attrgetter
from random import Random

if not __package__:  # run as a program, from anywhere
    sys.path[0] = os.path.abspath(f"{__file__}/../../..")

from tests.units import coding
from tests.units.latches import (
    EMERGENCIES,
    GNSS_FRESH_US,
    HURRY_US,
    NEVER_US,
    ON_GROUND,
    SECOND_US,
    STANDBY,
    Clock,
    Latches,
    View,
    to_us,
)
from tests.units.random_rules import LATCHES
from tests.units.registers import Loader
from tests.units.rulebook import (
    AIRSPEEDS,
    CHOICES,
    FAULTS,
    FIX,
    HORIZONTAL,
    HURRIED_S,
    LOW_RATE_S,
    MESSAGES,
    PROPOSED,
    RULES,
    SETTINGS,
    SWITCHES,
    TARGETS,
    rules_of,
)

FOLLOWERS = ("target_state", "operational_status")  # of a position message, once they have started
WAITING = ("airborne_position", "surface_position", "velocity")
EVENT_DRIVEN = ("advisory", "aircraft_status")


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
        self.sent_us = self.loaded_us = self.started_us = NEVER_US
        self.steady_us = self.word_us = NEVER_US  # the first and last start-up word in a row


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

        rules, self.faults = rules_of(switches), switches["faults"]
        self.published = self.loader.published
        self.tail_us = inf  # when the advisory message is to end
        self.events_us = deque([NEVER_US] * 2, 2)  # the last event-driven frames
        self.messages = {name: Message(name, rules, switches["shift"]) for name in MESSAGES}
        period_s = switches["acquisition_period"]
        self.messages["acquisition"].usual_s = (0.8 * period_s, 1.2 * period_s)
        if "slow_advisory" in self.faults:
            self.messages["advisory"].usual_s = (0.9, 1.1)
        if "altitude_starts_position" in self.faults:
            self.messages["airborne_position"].starts_on += ("altitude_ft",)
        if not self.transponder and "vehicle_stops" not in self.faults:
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
            is_sound = known and word >> 29 & 3 in known[1] and word.bit_count() & 1
            if is_sound and coding.is_possible(known[0], word):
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
        if self.switches["stays_supersonic"] and not names.isdisjoint(HORIZONTAL):
            self.loader.watch_speeds(View(self.latches, self.word_us, self.expiry_us))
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
        on_ground = self.is_on_ground(view)
        self.loader.on_ground, self.standby = on_ground, bool(discretes & STANDBY)
        self.capability = 5 - on_ground if "discretes" in self.latches else 6
        self.watch_motion(view, on_ground)
        quality = self.loader.quality(view)
        if quality != self.quality and self.messages["operational_status"].running:
            self.quality_change_us = now_us - self.tick.period_us // 2
        self.quality = quality

        self.watched = {"discretes", "mode_a", "position", "integrity_m", "horizontal_error_m"}
        self.watched |= {"tcas", "advisory"}
        limit_us = self.loader.limit_us
        ages_us = [
            ("position", GNSS_FRESH_US),
            ("integrity_m", self.loader.integrity_us),
            ("integrity_m", limit_us["supplement_clear"]),
            ("integrity_m", limit_us["sil_clear"]),
            ("horizontal_error_m", limit_us["nacp_clear"]),
            ("tcas", limit_us["tcas_clear"]),
            ("advisory", limit_us["tcas_clear"]),
        ]
        if self.published:
            ages_us += [(name, GNSS_FRESH_US) for name in TARGETS]
        if self.switches["airborne_above_kt"]:
            self.watched.update(HORIZONTAL)
            ages_us += [(name, self.loader.carry_limit_us) for name in HORIZONTAL]
        deadlines_us = [self.expiry_us(self.latches[name][0], age_us) for name, age_us in ages_us]
        for message in self.fitted:
            if message.on_ground == (not on_ground) or self.inhibited(message, view):
                message.running = False
                message.started_us = message.word_us = NEVER_US
            elif message.name == "advisory":
                self.run_advisory(message, view)
            elif (
                self.published
                and message.name in FOLLOWERS
                and message.sent_us >= message.started_us > NEVER_US
                and not message.ages_us
            ):
                message.running = self.is_kept(message, view)
                self.watched.update(message.starts_on)
            elif message.running:
                if message.stop_us <= now_us:  # words only ever put a stop off
                    message.stop_us = self.stop_us(message)
                    message.running = now_us < message.stop_us
            elif self.has_waited(message, view, deadlines_us):
                message.stop_us, message.started_us = self.stop_us(message), now_us
                message.running = now_us < message.stop_us
                if message.starts_on:
                    message.loaded_us = self.loader.clock.next_us(now_us)
            if message.running:
                message.word_us = NEVER_US
                deadlines_us.append(message.stop_us)
            elif message.on_ground != (not on_ground):
                self.watched.update(message.starts_on, message.ages_us if on_ground else ())
        self.poll_us = min([time_us for time_us in deadlines_us if time_us > now_us], default=inf)

        for message in self.fitted:
            if self.standby or not message.running:
                message.due_us = inf
            elif message.due_us == inf or self.window_s(message, now_us) < message.window_s:
                message.due_us = min(message.due_us, self.draw_us(message, now_us))

    def is_on_ground(self, view):
        if self.settings["device"] == "vehicle":
            return True
        on_ground = bool(self.latches["discretes"][1] & ON_GROUND)
        if limit_kt := self.switches["airborne_above_kt"]:
            return on_ground and (view.speed_kt(self.loader.carry_limit_us) or 0) <= limit_kt
        return on_ground

    def sends_position(self):
        return any(self.messages[f"{kind}_position"].running for kind in ("airborne", "surface"))

    def is_kept(self, message, view):
        lasts = self.switches[f"{message.name}_lasts"]
        if message.name == "target_state":
            if "target_state_needs_altitude" in self.faults:
                return view.fresh("selected_altitude_ft", GNSS_FRESH_US)
            if lasts == "while_owed" and not any(view.fresh(n, GNSS_FRESH_US) for n in TARGETS):
                return False
        return lasts == "for_ever" or self.sends_position()

    def run_advisory(self, message, view):
        latches, switches, now_us = self.latches, self.switches, view.now_us
        active_us, end_us = latches["advisory_active"][0], latches["advisory_end"][0]
        message.stop_us = self.expiry_us(latches["advisory"][0], to_us(switches["advisory_stale"]))
        tail_us = self.expiry_us(end_us, to_us(switches["advisory_tail"]))
        is_uncancelled = "advisory_tail_not_cancelled" in self.faults
        if end_us > active_us:
            self.tail_us = min(self.tail_us, tail_us)
        elif not is_uncancelled:
            self.tail_us = inf
        message.stop_us = min(message.stop_us, self.tail_us)
        if message.running:
            message.running = now_us < message.stop_us
        elif self.loader.advisory_active(view) and active_us > now_us - self.tick.period_us:
            message.running, message.started_us, self.tail_us = True, now_us, inf
            message.loaded_us = self.loader.clock.next_us(now_us)
        if message.running and message.due_us == inf and not self.standby:
            first_us = active_us + to_us(switches["advisory_delay"])
            if message.started_us == now_us:
                message.window_s = message.usual_s
                message.due_us = max(first_us, message.loaded_us)

    def inhibited(self, message, view):
        if message.name == "acquisition":
            surface = self.messages["surface_position"].running
            return not self.transponder or (surface and not self.switches["acquisition_on_ground"])
        if message.name == "velocity" and self.switches["velocity_stops_with_position"]:
            return not view.fresh("position", GNSS_FRESH_US)
        is_withheld = view.squawk() == 0o1000 and "sends_code_1000" not in self.faults
        return message.name == "aircraft_status" and is_withheld

    def has_waited(self, message, view, deadlines_us):
        starts, wait_us = self.starts(message, view), to_us(self.switches["start_after"])
        if not wait_us or message.name not in WAITING:
            return starts
        is_steady = view.now_us < message.word_us + GNSS_FRESH_US
        if starts:
            message.steady_us = message.steady_us if is_steady else view.now_us
            message.word_us = view.now_us
        elif not is_steady:
            return False
        deadlines_us.append(self.tick.next_us(message.steady_us + wait_us))
        return view.now_us >= message.steady_us + wait_us

    def starts(self, message, view):
        names, limit_us = message.starts_on, self.loader.carry_limit_us
        is_named = self.settings["callsign"] or self.loader.registration
        if not names or (message.name == "identification" and is_named):
            return True
        if message.name == "operational_status" and self.published:
            when = self.switches["operational_status_starts"]
            if when == "at_power_up" or (when == "with_position" and self.sends_position()):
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
        if self.switches["random_rules"] is not None and message.ages_us:
            return self.own_stop_us(message)
        # An input that never came is not missed.
        ends_us = [
            self.expiry_us(self.latches[name][0], age_us)
            for name, age_us in message.ages_us.items()
            if name in self.latches
        ]
        return (max if message.needs is all else min)(ends_us, default=inf)

    def own_stop_us(self, message):
        """An input is as new as the newest of its words. One that never came stops nothing."""
        ends_us = [
            max(self.expiry_us(self.latches[name][0], message.ages_us[name]) for name in names)
            for names in LATCHES[message.name].values()
            if names[0] in message.ages_us
        ]
        if message.needs is all:
            return max(ends_us)
        return min((end_us for end_us in ends_us if end_us > 0), default=inf)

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
        """Whether even draws could pass 6.2 a second, or 7.4 with an emergency or an advisory."""
        advises = self.messages["advisory"].running
        is_hurried = now_us < self.latches["code_change"][0] + HURRY_US and not self.emergency()
        if not (advises or is_hurried):
            return False
        extended = [message for message in self.fitted if message.running and message.starts_on]
        rate = sum(2 / sum(self.window_s(message, now_us)) for message in extended)
        return rate > (7.1 if advises else 6.1)

    def draw_us(self, message, now_us):
        """An interval after the last frame or, when that is past, within an interval of now."""
        low_s, high_s = message.window_s = self.window_s(message, now_us)
        if message.starts_on and self.crowded(now_us):
            low_s += 0.75 * (high_s - low_s)
        high_us = to_us(high_s) - 1000  # room to wait for other frames
        first_us = max(message.sent_us + to_us(low_s), now_us, message.loaded_us)
        last_us = high_us + (message.sent_us if message.sent_us + high_us >= first_us else now_us)
        return first_us + int(self.random.random() * max(last_us - first_us, 0))

    def event_room_us(self, message, now_us):
        """When an event-driven frame may leave: two a second, and the advisory's come first."""
        if (
            not self.published
            or message.name not in EVENT_DRIVEN
            or self.switches["event_second"] == "none"
        ):
            return now_us
        first, second = EVENT_DRIVEN[:: -1 if "status_before_advisory" in self.faults else 1]
        due_us = self.messages[first].due_us if message.name == second else inf
        older_us, last_us = self.events_us
        if self.switches["event_second"] == "fixed":
            start_us = now_us - now_us % SECOND_US
            end_us = start_us + SECOND_US
            owed = (due_us < end_us) + (due_us + to_us(HURRIED_S[0]) < end_us)
            used = (older_us >= start_us) + (last_us >= start_us)
            return now_us if used + owed < 2 else min(end_us, max(due_us, now_us) + 1000)
        # This frame would take its room, or that of the one after it.
        if due_us <= last_us + SECOND_US or due_us + to_us(HURRIED_S[0]) <= now_us + SECOND_US:
            return max(due_us, now_us) + 1000
        return older_us + SECOND_US + 1

    def squitter(self, message, now_us):
        if not message.starts_on:
            self.transmit(now_us, None)
        elif len(self.recent_us) == 11 and now_us <= self.recent_us[0] + SECOND_US:
            message.due_us = self.recent_us[0] + SECOND_US + 1
            return
        elif (room_us := self.event_room_us(message, now_us)) > now_us:
            message.due_us = room_us
            return
        else:
            load_us = self.loader.clock.last_us(now_us)
            latches = self.latches if self.word_us <= load_us else self.loaded
            self.loader.sending_us = now_us
            me = getattr(self.loader, message.name)(View(latches, load_us, self.expiry_us))
            if me is not None:
                self.transmit(now_us, me)
                self.recent_us.append(now_us)
                if message.name in EVENT_DRIVEN:
                    self.events_us.append(now_us)
            if message.name in FOLLOWERS and message.sent_us < message.started_us:
                self.poll_us = min(self.poll_us, self.tick.next_us(now_us + 1))  # now it may stop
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
        ("fault", switches["faults"], FAULTS),
        *(("choice", [switches[name]], known) for name, known in CHOICES.items()),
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
    if key in ("never_sends", "faults"):
        return text.split(",") if text else []
    if key in ("device", "callsign", "registration", "category", "rules", *CHOICES):
        return text
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    return int(text) if text.isdigit() else float(text)


def as_options(switches):
    """The arguments that give a program these switches."""
    flat = {f"shift.{name}": by_s for name, by_s in switches.get("shift", {}).items()}
    flat |= {name: value for name, value in switches.items() if name != "shift"}
    texts = {k: ",".join(v) if isinstance(v, tuple | list) else v for k, v in flat.items()}
    return " ".join(f"--with {name}={text}" for name, text in texts.items())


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
