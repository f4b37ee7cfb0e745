"""The frames carry the unit's settings."""

from squitterbench.check.observed.attribution import Messages
from squitterbench.check.verdict import Tally
from squitterbench.decode import Decoded
from squitterbench.model.settings import Settings

# A decoded field, and the setting behind it.
_SET_FIELDS = {
    "sil": "sil",
    "sil_supplement": "sil_per_sample",
    "sda": "sda",
    "nic_baro": "nic_baro",
    "single_antenna": "single_antenna",
    "size_code": "size_code",
    "antenna_offset_code": "antenna_offset_code",
}


def judge_settings(messages: Messages, settings: Settings, tally: Tally) -> None:
    """Only settings that were given are judged, since another maker's defaults differ."""
    default = Settings()
    given = {field: int(getattr(settings, key)) for field, key in _SET_FIELDS.items()}
    wanted = {f: given[f] for f, key in _SET_FIELDS.items() if given[f] != getattr(default, key)}
    for message in ("target_state", "operational_status") if wanted else ():
        for frame in messages[message]:
            sent = Decoded(frame.data).raw
            for field in sorted(wanted.keys() & sent.keys()):
                fault = f"{field.replace('_', ' ')} is {sent[field]}, not {wanted[field]}"
                tally.judge(frame, fault if sent[field] != wanted[field] else None)
    for frame in messages["identification"] if settings.category else ():
        category = Decoded(frame.data).values["category"]
        fault = f"emitter category {category}, not {settings.category}"
        tally.judge(frame, fault if category != settings.category else None)
