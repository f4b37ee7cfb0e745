"""Which message each captured frame belongs to, as far as its bits can tell."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from squitterbench.check.timeline import Sent
from squitterbench.decode import Decoded, crc24
from squitterbench.model.capture import Frame
from squitterbench.model.limits import MESSAGES, RECEIVER_JITTER_US

Messages = dict[str, list[Sent]]  # one sender's frames, by the names in MESSAGES

_REPLY_BYTES = {0: 7, 4: 7, 5: 7, 16: 14, 20: 14, 21: 14, 24: 14}  # by downlink format
_INTERROGATOR_CODES = 128


def sort_frames(frames: Sequence[Frame], recording: bool) -> list[Sent]:
    """In time order. TYPE 0 counts as airborne position until timing says otherwise."""
    sent = [Sent(n, frame.time_us, frame.data, "") for n, frame in enumerate(frames, start=1)]
    sent.sort(key=lambda frame: frame.time_us)
    heard_us: dict[bytes, int] = {}
    for frame in sent:
        frame.message = _message(frame.data) if frame.data else "damaged"
        if frame.message == "no_position":
            frame.message, frame.cleared = "airborne_position", True
        if recording and frame.message in MESSAGES and frame.me:
            since_us = frame.time_us - heard_us.get(frame.data, -(2**60))
            if since_us <= RECEIVER_JITTER_US:
                frame.message = "repeat"
            heard_us[frame.data] = frame.time_us
    _excuse_replies(sent, recording)
    return sent


def has_repeats(sent: Sequence[Sent]) -> bool:
    """Whether a frame comes twice in an instant, as it does from two receivers."""
    return any(
        one.me and one.data == other.data and 0 < other.time_us - one.time_us <= RECEIVER_JITTER_US
        for one, other in pairwise(sent)
    )


def _message(data: bytes) -> str:
    decoded = Decoded(data)
    return "damaged" if decoded.address is None or crc24(data) else decoded.message


def _excuse_replies(sent: list[Sent], recording: bool) -> None:
    """A transponder also answers radars, and mixes an address into the parity of each reply."""
    known = {frame.address for frame in sent if frame.message in MESSAGES}
    for frame in sent:
        if frame.message == "damaged" and frame.data:
            df = min(frame.data[0] >> 3, 24)
            overlay = crc24(frame.data[:-3]) ^ int.from_bytes(frame.data[-3:])
            reply = _REPLY_BYTES.get(df) == len(frame.data) and (recording or overlay in known)
            if reply or (recording and df == 11 and overlay < _INTERROGATOR_CODES):
                frame.message = "other"


def by_sender(sent: Iterable[Sent]) -> dict[int, list[Sent]]:
    """The sound squitters of each address, the busiest first."""
    senders = defaultdict(list)
    for frame in sent:
        squitter = frame.message == "other" and frame.data[0] >> 3 in (17, 18)
        if squitter or frame.message in MESSAGES:
            senders[frame.address].append(frame)
    counts = Counter({address: len(frames) for address, frames in senders.items()})
    return {address: senders[address] for address, _ in counts.most_common()}


def by_message(frames: Iterable[Sent]) -> Messages:
    messages: Messages = {message: [] for message in MESSAGES}
    for frame in frames:
        if frame.message in messages:
            messages[frame.message].append(frame)
    return messages


def device_of(frames: Sequence[Sent]) -> str:
    """What a sender says that it is."""
    if 2 * sum(frame.data[0] >> 3 == 18 for frame in frames) <= len(frames):
        return "transponder"
    categories = {frame.data[4] for frame in frames if frame.message == "identification"}
    return "vehicle" if categories & {0x11, 0x12} else "non-transponder"  # C1 and C2
