"""What the transponder has received, and how old it is."""

from math import cos, hypot, radians, sin

from tests.units import coding
from tests.units.rulebook import ADVISORY, FIX, FLIGHT_ID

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
SATELLITE_FAULT = TCAS_OPERATIONAL = 1 << 10
RAT = 1 << 29  # in an advisory's 48 bits
ARA_AND_MTE = 0x3FFF << 34 | 1 << 28


def to_us(seconds):
    return round(seconds * SECOND_US)


def is_active(advisory):
    return bool(advisory & ARA_AND_MTE) and not advisory & RAT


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
        if not names.isdisjoint(ADVISORY):
            self.assemble_advisory(names, now_us)
        if "height_ft" in names or "altitude_ft" in names:
            both_us = min(self["height_ft"][0], self["altitude_ft"][0])
            self["height_difference"] = (both_us, 0)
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

    def assemble_advisory(self, names, now_us):
        stamps_us, words = zip(*(self[name] for name in ADVISORY), strict=True)
        if not now_us - ID_SPREAD_US <= stamps_us[0] <= stamps_us[1] <= stamps_us[2] == now_us:
            return
        bits = sum((word >> 10 & 0xFFFF) << 32 - 16 * n for n, word in enumerate(words))
        old = self["advisory"][1]
        self["advisory"] = (now_us, bits)
        if is_active(bits):
            self["advisory_active"] = (now_us, 0)
        elif is_active(old):
            self["advisory_end"] = (now_us, 0)
        names.add("advisory")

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

    def speed_kt(self, limit_us):
        speed_kt, vector_kt = self.value("speed_kt", limit_us), self.north_east_kt(limit_us)
        return hypot(*vector_kt) if speed_kt is None and vector_kt else speed_kt

    def word(self, name, limit_us):
        return self.latches[name][1] if self.fresh(name, limit_us) else 0

    def squawk(self):
        return coding.squawk(self.latches["mode_a"][1])

    def surveillance_status(self):
        if self.squawk() in EMERGENCIES:
            return 1
        return 2 if self.fresh("code_change", ALERT_US) else 3 * self.fresh("ident", ALERT_US)
