"""Where each field lies in the 56-bit message, and what it means."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from squitterbench.decode import codes

Value = int | float | str | bool | None
Raw = Mapping[str, int]
Bits = TypeVar("Bits", bound=Any)  # an integer, or an array of them

_MESSAGE_BITS = 56
TCAS_ADVISORY = 28, 2  # its TYPE and subtype
FIRST_HEIGHT_TYPE = 20  # from here on, an airborne position has GNSS height for its altitude
AIRSPEED_SUBTYPES, SUPERSONIC_SUBTYPES = (3, 4), (2, 4)  # of velocity
SURFACE_SUBTYPE = 1  # of operational status


class Field(NamedTuple):
    """``first`` counts from 1 at the first bit sent. ``read`` gets the code and its siblings."""

    name: str
    title: str
    first: int
    width: int
    unit: str = ""
    read: Callable[[int, Raw], Value] | None = None
    parts: tuple["Field", ...] = ()  # that fill it; it keeps a code of its own as well

    @property
    def place(self) -> tuple[int, int]:
        """The shift and the mask that take it out of a message."""
        return _MESSAGE_BITS + 1 - self.first - self.width, (1 << self.width) - 1

    @property
    def bits(self) -> str:
        return f"{self.first}-{self.first + self.width - 1}" if self.width > 1 else str(self.first)

    @property
    def is_reserved(self) -> bool:
        """Whether version 2 has no code for it but 0."""
        return self.title == "reserved" or self.name in ("capability_format", "mode_format")

    def code_in(self, me: int) -> int:
        shift, mask = self.place
        return (me >> shift) & mask

    def value_of(self, code: int, siblings: Raw) -> Value:
        return self.read(code, siblings) if self.read else code


def with_parts(layout: tuple[Field, ...]) -> tuple[Field, ...]:
    return tuple(each for field in layout for each in (field, *field.parts))


def _named(*names: str) -> Callable[[int, Raw], Value]:
    return lambda code, _: names[code] if code < len(names) else f"reserved ({code})"


def _flag(name: str, title: str, bit: int) -> Field:
    return Field(name, title, bit, 1, "", lambda code, _: bool(code))


def _plain(name: str, title: str, first: int, last: int) -> Field:
    return Field(name, title, first, last - first + 1)


def _reserved(first: int, last: int) -> Field:
    return _plain(f"reserved_{first}", "reserved", first, last)


def _speed_kt(sign: str = "") -> Callable[[int, Raw], Value]:
    return lambda code, raw: codes.counted(
        code, 4 if raw["subtype"] in SUPERSONIC_SUBTYPES else 1, raw[sign] if sign else 0
    )


def _angle_deg(status: str, width: int) -> Callable[[int, Raw], Value]:
    return lambda code, raw: code * 360 / 2**width if raw[status] else None


def _climb_fpm(code: int, raw: Raw) -> Value:
    return codes.counted(code, 64, raw["descending"])


def _difference_ft(code: int, raw: Raw) -> Value:
    return codes.counted(code, 25, raw["gnss_below"])


def _baro_hpa(code: int, _: Raw) -> Value:
    return round(800 + (code - 1) * 0.8, 1) if code else None


def _selected_ft(code: int, _: Raw) -> Value:
    return codes.counted(code, 32)


def _altitude(name: str, title: str) -> Field:
    return Field(name, title, 9, 12, "ft", lambda code, _: codes.altitude_ft(code))


SURVEILLANCE_STATUS = ("none", "emergency", "Mode A change", "IDENT")
EMERGENCIES = (
    *("none", "general", "medical", "minimum fuel", "no communications"),
    *("unlawful interference", "downed aircraft"),
)

_TYPE = Field("type_code", "TYPE", 1, 5)
_SUBTYPE = Field("subtype", "subtype", 6, 3)
_SHORT_SUBTYPE = _SUBTYPE._replace(width=2)  # of target state
_STATUS = Field(
    "surveillance_status", "surveillance status", 6, 2, "", _named(*SURVEILLANCE_STATUS)
)
_NIC_B = Field("nic_b", "NIC supplement B", 8, 1)
_PRESSURE_ALTITUDE = _altitude("altitude_ft", "pressure altitude")
_CPR = (
    _flag("utc_synchronised", "time synchronised to UTC (T)", 21),
    Field("cpr_format", "CPR format (F)", 22, 1, "", _named("even", "odd")),
    Field("cpr_latitude", "CPR latitude", 23, 17),
    Field("cpr_longitude", "CPR longitude", 40, 17),
)

UNKNOWN = (_TYPE, Field("content", "content", 6, 51, "", lambda code, _: f"{code:013X}"))
NO_POSITION = (_TYPE, _STATUS, _NIC_B, _PRESSURE_ALTITUDE, Field("zeros", "zeros", 21, 36))
AIRBORNE_POSITION = (_TYPE, _STATUS, _NIC_B, _PRESSURE_ALTITUDE, *_CPR)
HEIGHT_POSITION = (_TYPE, _STATUS, _NIC_B, _altitude("gnss_height_ft", "GNSS height"), *_CPR)
SURFACE_POSITION = (
    _TYPE,
    Field("movement_kt", "movement, up to", 6, 7, "kt", lambda code, _: codes.movement_kt(code)),
    _flag("track_valid", "track or heading valid", 13),
    Field("track_deg", "ground track or heading", 14, 7, "°", _angle_deg("track_valid", 7)),
    *_CPR,
)
IDENTIFICATION = (
    _TYPE,
    Field(
        "category", "emitter category", 6, 3, "", lambda n, raw: f"{'?DCBA'[raw['type_code']]}{n}"
    ),
    Field("callsign", "callsign", 9, 48, "", lambda code, _: codes.callsign(code)),
)

_VELOCITY_HEAD = (
    _TYPE,
    _SUBTYPE,
    _flag("intent_change", "intent change", 9),
    _reserved(10, 10),
    Field("nacv", "velocity accuracy (NACv)", 11, 3),
)
_VELOCITY_TAIL = (
    Field("vertical_rate_source", "vertical rate source", 36, 1, "", _named("GNSS", "baro")),
    _flag("descending", "descending", 37),
    Field("vertical_rate_fpm", "vertical rate", 38, 9, "ft/min", _climb_fpm),
    _reserved(47, 48),
    _flag("gnss_below", "GNSS height below pressure altitude", 49),
    Field(
        "height_difference_ft", "GNSS height less pressure altitude", 50, 7, "ft", _difference_ft
    ),
)
GROUND_VELOCITY = (
    *_VELOCITY_HEAD,
    _flag("westward", "westward", 14),
    Field("east_kt", "velocity east", 15, 10, "kt", _speed_kt("westward")),
    _flag("southward", "southward", 25),
    Field("north_kt", "velocity north", 26, 10, "kt", _speed_kt("southward")),
    *_VELOCITY_TAIL,
)
AIRSPEED = (
    *_VELOCITY_HEAD,
    _flag("heading_valid", "heading valid", 14),
    Field("heading_deg", "heading", 15, 10, "°", _angle_deg("heading_valid", 10)),
    Field("airspeed_type", "airspeed type", 25, 1, "", _named("indicated", "true")),
    Field("airspeed_kt", "airspeed", 26, 10, "kt", _speed_kt()),
    *_VELOCITY_TAIL,
)

_SQUAWK = Field("squawk", "Mode A code", 12, 13, "", lambda code, _: codes.squawk(code))
AIRCRAFT_STATUS = (
    _TYPE,
    _SUBTYPE,
    Field("emergency", "emergency state", 9, 3, "", _named(*EMERGENCIES)),
    _SQUAWK,
    _reserved(25, 56),
)

_PER = _named("per hour", "per sample")
TARGET_STATE = (
    _TYPE,
    _SHORT_SUBTYPE,
    Field("sil_supplement", "SIL supplement", 8, 1, "", _PER),
    Field("selected_altitude_source", "altitude selected on", 9, 1, "", _named("MCP/FCU", "FMS")),
    Field("selected_altitude_ft", "selected altitude", 10, 11, "ft", _selected_ft),
    Field("baro_setting_hpa", "baro setting", 21, 9, "hPa", _baro_hpa),
    _flag("heading_valid", "selected heading valid", 30),
    Field("selected_heading_deg", "selected heading", 31, 9, "°", _angle_deg("heading_valid", 9)),
    Field("nacp", "position accuracy (NACp)", 40, 4),
    Field("nic_baro", "altitude cross-checked (NICbaro)", 44, 1),
    Field("sil", "source integrity level (SIL)", 45, 2),
    _flag("modes_valid", "mode bits valid", 47),
    _flag("autopilot", "autopilot", 48),
    _flag("vnav", "VNAV mode", 49),
    _flag("altitude_hold", "altitude hold", 50),
    _reserved(51, 51),
    _flag("approach", "approach mode", 52),
    _flag("tcas_operational", "TCAS operational", 53),
    _flag("lnav", "LNAV mode", 54),
    _reserved(55, 56),
)

_MODES = (
    Field("mode_format", "operational mode format", 25, 2),
    _flag("ra_active", "resolution advisory active", 27),
    _flag("ident", "IDENT", 28),
    _reserved(29, 29),
    _flag("single_antenna", "single antenna", 30),
    Field("sda", "system design assurance (SDA)", 31, 2),
)
_VERSION = Field("version", "ADS-B version", 41, 3)
_NACP = Field("nacp", "position accuracy (NACp)", 45, 4)
_QUALITY = (_VERSION, Field("nic_a", "NIC supplement A", 44, 1), _NACP)
_SIL = Field("sil", "source integrity level (SIL)", 51, 2)
_CAPABILITIES = Field("capability_class", "capability class", 9, 16)
_CLASS_FORMAT = _plain("capability_format", "capability class format", 9, 10)
_ES_IN = _flag("es_in", "receives 1090ES", 12)
_AIRBORNE_CLASS = (
    _CLASS_FORMAT,
    _flag("tcas_operational", "TCAS operational", 11),
    _ES_IN,
    _reserved(13, 14),
    _flag("air_referenced_velocity", "can send air-referenced velocity", 15),
    _flag("target_state_reports", "can send target state", 16),
    Field("trajectory_reports", "trajectory changes", 17, 2, "", _named("none", "one", "several")),
    _flag("uat_in", "receives UAT", 19),
    _reserved(20, 24),
)
_SURFACE_CLASS = (
    _CLASS_FORMAT,
    _flag("offset_applied", "antenna offset applied", 11),  # as dump1090; Doc 9871 reserves it
    _ES_IN,
    _reserved(13, 14),
    _flag("low_power", "class B2 below 70 W", 15),
    _flag("uat_in", "receives UAT", 16),
)
_SIZE = Field("size_code", "length/width code", 21, 4)
_NIC_BARO = Field("nic_baro", "altitude cross-checked (NICbaro)", 53, 1)
_ANGLE_KIND = Field("track_or_heading", "surface angle is", 53, 1, "", _named("track", "heading"))
_NORTH = Field("heading_reference", "heading reference", 54, 1, "", _named("true", "magnetic"))
_SIL_SUPPLEMENT = Field("sil_supplement", "SIL supplement", 55, 1, "", _PER)
_STATUS_TAIL = (_NORTH, _SIL_SUPPLEMENT, _reserved(56, 56))
AIRBORNE_STATUS = (
    _TYPE,
    _SUBTYPE,
    _CAPABILITIES._replace(parts=_AIRBORNE_CLASS),
    *_MODES,
    _reserved(33, 40),
    *_QUALITY,
    Field("gva", "vertical accuracy (GVA)", 49, 2),
    _SIL,
    _NIC_BARO,
    *_STATUS_TAIL,
)
SURFACE_STATUS = (
    _TYPE,
    _SUBTYPE,
    _CAPABILITIES._replace(width=8, parts=_SURFACE_CLASS),
    Field("nacv", "velocity accuracy (NACv)", 17, 3),
    Field("nic_c", "NIC supplement C", 20, 1),
    _SIZE,
    *_MODES,
    Field("antenna_offset_code", "antenna offset code", 33, 8),
    *_QUALITY,
    _reserved(49, 50),
    _SIL,
    _ANGLE_KIND,
    *_STATUS_TAIL,
)


_VERSION_1_MIDDLE = (
    *_MODES[:3],
    _flag("atc_services", "receiving ATC services", 29),
    _reserved(30, 40),
    *(_VERSION, Field("nic_a", "NIC supplement", 44, 1), _NACP),
)
_VERSION_1_TAIL = (_NORTH, _reserved(55, 56))
_BAQ = Field("baq", "barometric altitude quality (BAQ)", 49, 2)
_VERSION_1_STATUS = (
    (_TYPE, _SUBTYPE, _CAPABILITIES, *_VERSION_1_MIDDLE, _BAQ, _SIL, _NIC_BARO, *_VERSION_1_TAIL),
    (
        *(_TYPE, _SUBTYPE, _CAPABILITIES._replace(width=12), _SIZE, *_VERSION_1_MIDDLE),
        *(_reserved(49, 50), _SIL, _ANGLE_KIND, *_VERSION_1_TAIL),
    ),
)
_VERSION_ALONE = (
    *(_TYPE, _SUBTYPE, _CAPABILITIES, _plain("modes", "operational mode", 25, 40)),
    *(_VERSION, _plain("content", "content", 44, 56)),
)

_SOURCE = _named("no data", "the autopilot panel", "holding the present one", "FMS/RNAV")
_MODE = _named("unknown", "being acquired", "being captured or held")
_TARGET_STATE_0 = (
    _TYPE,
    _SHORT_SUBTYPE,
    Field("altitude_source", "target altitude from", 8, 2, "", _SOURCE),
    Field("altitude_type", "altitude is", 10, 1, "", _named("a flight level", "above sea level")),
    _plain("compatibility", "backward compatibility", 11, 11),
    _plain("altitude_capability", "target altitude capability", 12, 13),
    Field("vertical_mode", "target altitude is", 14, 2, "", _MODE),
    Field(
        *("target_altitude_ft", "target altitude", 16, 10, "ft"),
        lambda code, raw: 100 * code - 1000 if raw["altitude_source"] and code <= 1010 else None,
    ),
    Field("heading_source", "target heading from", 26, 2, "", _SOURCE),
    Field(
        *("target_heading_deg", "target heading", 28, 9, "°"),
        lambda code, raw: code if raw["heading_source"] and code < 360 else None,
    ),
    Field("track_or_heading", "that angle is", 37, 1, "", _named("heading", "track")),
    Field("horizontal_mode", "target heading is", 38, 2, "", _MODE),
    *(field for field in TARGET_STATE if field.name in ("nacp", "nic_baro", "sil")),
    _reserved(47, 51),
    _plain("tcas_state", "TCAS state", 52, 53),
    Field("emergency", "emergency state", 54, 3, "", _named(*EMERGENCIES)),
)
ADVISORY = (
    *(_TYPE, _SUBTYPE, _plain("ara", "active advisories (ARA)", 9, 22)),
    *(_plain("rac", "advisory complements (RAC)", 23, 26), _flag("rat", "terminated (RAT)", 27)),
    _flag("mte", "several threats (MTE)", 28),
    Field("tti", "threat given by (TTI)", 29, 2, "", _named("nothing", "address", "place")),
    _plain("tid", "threat identity (TID)", 31, 56),
)
_MODE_A_TEST = (_TYPE, _SUBTYPE, _SQUAWK._replace(first=9), _reserved(22, 56))
# Those that are read, and are no message of a version 2 unit's schedule. By (TYPE, subtype).
_OTHERS = {
    (23, 7): ("test message", _MODE_A_TEST),
    **dict.fromkeys(((29, 0), (29, 1)), ("target state of version 1", _TARGET_STATE_0)),
}

# A ground station needs a bit to say what kind of address it has.
_IMF_BITS = {"airborne_position": 8, "surface_position": 21, "velocity": 9}
_ADS_R_IMF_BITS = {**_IMF_BITS, "target_state": 51, "operational_status": 56}
_IMF = _named("0, an ICAO address", "1, not an ICAO address")


def as_relayed(message: str, layout: tuple[Field, ...], *, is_tis_b: bool) -> tuple[Field, ...]:
    if is_tis_b and message == "velocity":  # its quality stands elsewhere
        speeds = (field for field in layout if 14 <= field.first <= 46 and field.first != 36)
        nacp, geo = _plain("nacp", "position accuracy (NACp)", 10, 13), _flag("geo", "GEO flag", 36)
        fields = (*layout[:3], nacp, *speeds, geo, _plain("content", "content", 47, 56))
        layout = tuple(sorted(fields, key=lambda field: field.first))
    bit = (_IMF_BITS if is_tis_b else _ADS_R_IMF_BITS).get(message)
    flag = Field("imf", "ICAO/Mode A flag (IMF)", bit or 0, 1, "", _IMF)
    return tuple(flag if (field.first, field.width) == (bit, 1) else field for field in layout)


# By (TYPE, subtype); a subtype of None stands for any.
LAYOUTS: dict[tuple[int, int | None], tuple[str, tuple[Field, ...]]] = {
    (0, None): ("no_position", NO_POSITION),
    **{(n, None): ("identification", IDENTIFICATION) for n in range(1, 5)},
    **{(n, None): ("surface_position", SURFACE_POSITION) for n in range(5, 9)},
    **{(n, None): ("airborne_position", AIRBORNE_POSITION) for n in range(9, 19)},
    **{(19, n): ("velocity", GROUND_VELOCITY) for n in (1, 2)},
    **{(19, n): ("velocity", AIRSPEED) for n in AIRSPEED_SUBTYPES},
    **{(n, None): ("airborne_position", HEIGHT_POSITION) for n in range(FIRST_HEIGHT_TYPE, 23)},
    (28, 1): ("aircraft_status", AIRCRAFT_STATUS),
    TCAS_ADVISORY: ("advisory", ADVISORY),
    # Target state has a two-bit subtype, so subtype 1 reads as 2 or 3 in three bits.
    **{(29, n): ("target_state", TARGET_STATE) for n in (2, 3)},
    (31, 0): ("operational_status", AIRBORNE_STATUS),
    (31, 1): ("operational_status", SURFACE_STATUS),
}


def _places() -> dict[str, dict[str, tuple[int, int]]]:
    """A message has the fields of all its subtypes, and a cleared position those of TYPE 0.

    A field whose place depends on the subtype is left out: ``fields_of`` reads it.
    """
    found: dict[str, dict[str, set[tuple[int, int]]]] = {}
    for message, layout in (*LAYOUTS.values(), ("airborne_position", NO_POSITION)):
        for field in with_parts(layout):
            found.setdefault(message, {}).setdefault(field.name, set()).add(field.place)
    return {
        message: {name: places.pop() for name, places in fields.items() if len(places) == 1}
        for message, fields in found.items()
    }


_PLACES = _places()


def code_in(me: Bits, message: str, name: str) -> Bits:
    """The code in a field of a version 2 message, whatever subtype ``me`` says that it is."""
    shift, mask = _PLACES[message][name]
    code: Bits = (me >> shift) & mask
    return code


def layout_key(me: int) -> tuple[int, int]:
    """TYPE and subtype."""
    return _TYPE.code_in(me), _SUBTYPE.code_in(me)


def kind_of(me: int) -> tuple[int, int]:
    """TYPE and subtype, as a queue tells messages apart. With no subtype defined, that is 0."""
    type_code = _TYPE.code_in(me)
    if type_code == 29:
        return type_code, _SHORT_SUBTYPE.code_in(me)
    return type_code, _SUBTYPE.code_in(me) if type_code in (19, 23, 24, 28, 30, 31) else 0


def version_2_layout(me: int) -> tuple[Field, ...]:
    """Whatever version the message says that it is of."""
    type_code, subtype = layout_key(me)
    return with_parts((LAYOUTS.get((type_code, None)) or LAYOUTS[type_code, subtype])[1])


def identify(me: int) -> tuple[str, str, tuple[Field, ...]]:
    """The message's name, its title if it is an "other" that is known, and its layout."""
    type_code, subtype = layout_key(me)
    known = LAYOUTS.get((type_code, None)) or LAYOUTS.get((type_code, subtype))
    if not known:
        return "other", *_OTHERS.get((type_code, subtype), ("", UNKNOWN))
    message, layout = known
    if message == "operational_status" and (version := _VERSION.code_in(me)) != 2:
        layout = _VERSION_1_STATUS[subtype] if version == 1 else _VERSION_ALONE
    return message, "", layout
