"""What 14 CFR 91.227 asks for, with its paragraphs, and the FAA's further checks."""

from squitterbench.check.requirements import Requirement

DISCLAIMER = (
    "This is a pre-check against 14 CFR 91.227, from what one receiver heard. It is not the FAA's"
    " report, and no approval."
)
# Each figure's least code, and what that stands for.
LEAST = {
    "NACp": (8, "Position accuracy is under 0.05 NM"),
    "NACv": (1, "Velocity accuracy is under 10 m/s"),
    "NIC": (7, "The containment radius is under 0.2 NM"),
    "SDA": (2, "Design assurance is 2 or better"),
    "SIL": (3, "Source integrity is 3"),
}
ELEMENTS = {
    "size": "length and width",
    "position": "position",
    "altitude": "pressure altitude",
    "velocity": "velocity",
    "tcas": "whether TCAS is fitted",
    "advisory": "whether an advisory is in effect",
    "mode_a": "the Mode A code",
    "callsign": "the call sign",
    "emergency": "the emergency state",
    "ident": "IDENT",
    "address": "an ICAO address",
    "category": "the emitter category",
    "ads_b_in": "whether ADS-B In is fitted",
    "height": "geometric altitude",
}
REQUIREMENTS = [
    Requirement("faa.version", "It has ADS-B Out of version 2 or later", "(b)"),
    *(
        Requirement(f"faa.{name.lower()}", text, f"(c)(1): {name} ≥ {least}")
        for name, (least, text) in LEAST.items()
    ),
    Requirement("faa.change", "A change of quality is sent in time", "(c)(2), (3): 10 s; NIC 12 s"),
    *(Requirement(f"faa.{key}", f"It sends {what}", "(d)") for key, what in ELEMENTS.items()),
    Requirement("faa.latency", "Latency is short", "(e): 2.0 s, and 0.6 s uncompensated"),
    Requirement("faa.position_rate", "Position comes often enough", "(e): 1 s; 5 s when still"),
    Requirement("faa.velocity_rate", "Velocity comes often enough", "(e): 1 s"),
    Requirement("faa.position_jump", "Position makes no impossible jump", "2,000 kt"),
    Requirement("faa.altitude_jump", "Altitude makes no impossible jump", "30,000 ft/min"),
    Requirement("faa.speed_jump", "Speed makes no impossible jump", "60 kt/s"),
    Requirement("faa.air_on_ground", "It sends no airborne message on the ground", "10 s"),
]
