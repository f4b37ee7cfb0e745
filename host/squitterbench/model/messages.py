"""The catalogue of messages: one row for each that a unit sends by itself.

When a message is cleared and stopped is a matter of the rule set, and where its fields lie is in
``decode/layouts.py``. Inputs have the names of ``inputs.py``: a row's, a group's or a part's.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from squitterbench.model import advisory
from squitterbench.model.inputs import WORD_OF, group_of
from squitterbench.model.limits import FIVE_SECONDS, HALF_SECOND, MS, TEN_SECONDS, URGENT, Window


class Fed(NamedTuple):
    """A field of a message, and the input that feeds it."""

    field: str
    input: str
    held_as: str = ""  # its name in a rule file's [clear], if it is held until then
    copied: bool = False  # it says just what the input says, so it needs no judge of its own

    @property
    def word(self) -> str:
        """The input, or the word that it is a part of."""
        return WORD_OF[self.input].name if self.input in WORD_OF else self.input


@dataclass(frozen=True)
class Message:
    name: str
    title: str
    windows: tuple[Window, ...]  # the usual one first
    state: Literal["airborne", "surface", "any"] = "any"
    starts_on: tuple[str, ...] = ()  # any one of these; with none, it runs from power-up
    sustained_by: tuple[str, ...] = ()  # the inputs that a stop rule may time
    fields: tuple[Fed, ...] = ()
    priority: int | None = None  # among event-driven messages, 0 first; None if it is periodic
    # What makes it use the URGENT window. A window slower than its usual is the low surface rate.
    hurried_by: Literal["quality", "alert"] | None = None
    differs_by_version: bool = False  # so it is judged only of a sender of version 2


_SELECTED = ("selected_altitude", "selected_heading", "baro_setting")
_STATUS = ("integrity", "accuracy", "mode_a")
_PLACE = (
    Fed("type_code", "integrity"),
    Fed("cpr_latitude", "position"),
    Fed("cpr_longitude", "position"),
)

_ROWS = (
    Message(
        "airborne_position",
        "Airborne position",
        windows=(HALF_SECOND,),
        state="airborne",
        starts_on=("position",),
        sustained_by=("position", "altitude"),
        fields=(
            *_PLACE,
            Fed("nic_b", "integrity"),
            Fed("surveillance_status", "mode_a"),
            Fed("altitude_ft", "altitude"),
            Fed("gnss_height_ft", "gnss_height"),
        ),
    ),
    Message(
        "surface_position",
        "Surface position",
        windows=(HALF_SECOND, FIVE_SECONDS),
        state="surface",
        starts_on=("position",),
        sustained_by=("position", "movement", "track"),
        fields=(*_PLACE, Fed("movement_kt", "movement"), Fed("track_deg", "track")),
    ),
    Message(
        "velocity",
        "Velocity",
        windows=(HALF_SECOND,),
        state="airborne",
        starts_on=("ground_velocity", "airspeed"),
        sustained_by=("ground_velocity", "airspeed", "vertical_rate"),
        fields=(
            Fed("north_kt", "ground_velocity"),
            Fed("east_kt", "ground_velocity"),
            Fed("airspeed_kt", "airspeed"),
            Fed("heading_deg", "heading"),
            Fed("vertical_rate_fpm", "vertical_rate"),
            Fed("height_difference_ft", "gnss_height"),
            Fed("nacv", "velocity_fom"),
        ),
    ),
    Message(
        "identification",
        "Identification",
        windows=(FIVE_SECONDS, TEN_SECONDS),
        starts_on=("whole_flight_id",),
        sustained_by=("flight_id",),
        fields=(Fed("callsign", "flight_id"),),
    ),
    Message(
        "target_state",
        "Target state",
        windows=(Window(1_200 * MS, 1_300 * MS),),
        state="airborne",
        differs_by_version=True,
        starts_on=_SELECTED,
        sustained_by=_SELECTED,
        fields=(
            Fed(
                "selected_altitude_ft",
                "selected_altitude",
                held_as="selected_altitude",
                copied=True,
            ),
            Fed(
                "selected_heading_deg", "selected_heading", held_as="selected_heading", copied=True
            ),
            Fed("baro_setting_hpa", "baro_setting", held_as="baro_setting"),
            Fed("nacp", "hfom", held_as="nacp"),
            Fed("selected_altitude_source", "autopilot_fms"),
            Fed("modes_valid", "autopilot"),
            Fed("autopilot", "autopilot_engaged"),
            *(Fed(m, f"autopilot_{m}") for m in ("vnav", "altitude_hold", "approach", "lnav")),
            Fed("tcas_operational", "tcas_operational"),
        ),
    ),
    Message(
        "operational_status",
        "Operational status",
        windows=(Window(2_400 * MS, 2_600 * MS), URGENT, FIVE_SECONDS),
        hurried_by="quality",
        differs_by_version=True,
        starts_on=_STATUS,
        sustained_by=_STATUS,
        fields=(
            Fed("nic_a", "integrity", held_as="nic_supplement"),
            Fed("nic_c", "integrity", held_as="nic_supplement"),
            Fed("nacp", "hfom", held_as="nacp"),
            Fed("nacv", "velocity_fom", held_as="nacv"),
            Fed("gva", "vfom", held_as="gva"),
            Fed("ident", "ident"),
            Fed("tcas_operational", "tcas_operational"),
            Fed("ra_active", "advisory"),
        ),
    ),
    Message(
        "aircraft_status",
        "Aircraft status",
        windows=(FIVE_SECONDS, URGENT),
        hurried_by="alert",
        differs_by_version=True,
        starts_on=("mode_a",),
        sustained_by=("mode_a",),
        fields=(Fed("squawk", "mode_a", held_as="mode_a"), Fed("emergency", "mode_a")),
        priority=1,
    ),
    # It lasts as long as the advisory does, whatever the rule set.
    Message(
        "advisory",
        "TCAS advisory",
        windows=(URGENT,),
        differs_by_version=True,
        starts_on=("advisory",),
        fields=tuple(Fed(name, "advisory") for name in advisory.LARGEST),
        priority=0,
    ),
    Message("acquisition", "The acquisition squitter", windows=(Window(800 * MS, 1_200 * MS),)),
)

CATALOGUE = {row.name: row for row in _ROWS}

# The columns that are looked up most.
MESSAGES = tuple(CATALOGUE)
WINDOWS = {row.name: row.windows for row in _ROWS}
STARTS_ON = {row.name: row.starts_on for row in _ROWS if row.starts_on}
SUSTAINED_BY = {row.name: row.sustained_by for row in _ROWS if row.sustained_by}
AIRBORNE_ONLY = tuple(row.name for row in _ROWS if row.state == "airborne")
# The messages that are never cleared whole: each field that they hold, and what it is held by.
HELD_FIELDS = {
    row.name: held
    for row in _ROWS
    if (held := {fed.held_as: group_of(fed.input) for fed in row.fields if fed.held_as})
}
