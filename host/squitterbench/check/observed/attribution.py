"""Which message each captured frame belongs to, as far as its bits can tell."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from squitterbench.check.timeline import Sent
from squitterbench.decode import Decoded, crc24
from squitterbench.model.capture import Frame
from squitterbench.model.limits import MESSAGES, RECEIVER_JITTER_US
from squitterbench.model.spans import FOREVER

Messages = dict[str, list[Sent]]  # one sender's frames, by the names in MESSAGES

_REPLY_BYTES = {0: 7, 4: 7, 5: 7, 16: 14, 20: 14, 21: 14, 24: 14}  # by downlink format
_INTERROGATOR_CODES = 128
_A_HABIT = 3


def sort_frames(frames: Sequence[Frame], recording: bool, timed: bool) -> list[Sent]:
    """In time order. TYPE 0 counts as airborne position until timing says otherwise."""
    sent = [Sent(n, frame.time_us, frame.data, "") for n, frame in enumerate(frames, start=1)]
    sent.sort(key=lambda frame: frame.time_us)
    for frame in sent:
        frame.bad_parity = not frame.data or crc24(frame.data) != 0
        _attribute(frame, trusted=not frame.bad_parity)
    _excuse_replies(sent, recording)
    if not recording:
        _trust_habitual_parity(sent)
    elif timed:
        _mark_repeats(sent)
    return sent


def has_repeats(sent: Sequence[Sent]) -> bool:
    """Whether a frame comes twice in an instant, as it does from two receivers."""
    return any(
        one.me and one.data == other.data and 0 < other.time_us - one.time_us <= RECEIVER_JITTER_US
        for one, other in pairwise(sent)
    )


def _attribute(frame: Sent, trusted: bool) -> None:
    message = Decoded(frame.data).message if trusted else "not_squitter"
    frame.cleared = message == "no_position"
    frame.message = {"no_position": "airborne_position", "not_squitter": "damaged"}.get(
        message, message
    )


def _mark_repeats(sent: list[Sent]) -> None:
    heard_us: dict[bytes, int] = {}
    for frame in sent:
        if frame.message in MESSAGES and frame.me:
            if frame.time_us - heard_us.get(frame.data, -FOREVER) <= RECEIVER_JITTER_US:
                frame.message = "repeat"
            heard_us[frame.data] = frame.time_us


def _excuse_replies(sent: list[Sent], recording: bool) -> None:
    """A transponder also answers radars, and mixes their code or its address into the parity."""
    known = {frame.address for frame in sent if frame.message in MESSAGES}
    for frame in sent:
        if frame.message == "damaged" and frame.data:
            df = min(frame.data[0] >> 3, 24)
            overlay = crc24(frame.data[:-3]) ^ int.from_bytes(frame.data[-3:])
            to_all_call = df == 11 and len(frame.data) == 7 and overlay < _INTERROGATOR_CODES
            to_roll_call = _REPLY_BYTES.get(df) == len(frame.data)
            if to_all_call and frame.address in known:
                frame.message = "reply"
            elif (to_roll_call and overlay in known) or (
                recording and (to_all_call or to_roll_call)
            ):
                frame.message = "other"
        if frame.message in ("reply", "other", "damaged"):
            frame.bad_parity = frame.message == "damaged"


def _trust_habitual_parity(sent: list[Sent]) -> None:
    """A unit that works its parity out wrongly fails for that, and is judged on the rest too."""
    damaged = [frame for frame in sent if frame.bad_parity and frame.data]
    counts = Counter(frame.address for frame in damaged)
    for frame in damaged:
        _attribute(frame, trusted=counts[frame.address] >= _A_HABIT)


def by_sender(sent: Iterable[Sent]) -> dict[int, list[Sent]]:
    """The sound squitters of each address, the busiest first."""
    senders = defaultdict(list)
    for frame in sent:
        squitter = frame.message == "other" and frame.data[0] >> 3 in (17, 18)
        if squitter or frame.message in MESSAGES or frame.message == "reply":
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
