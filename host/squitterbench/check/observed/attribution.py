"""Which message each captured frame belongs to, as far as its bits can tell."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from squitterbench.check.observed.columns import Columns
from squitterbench.check.observed.log import CODE, Log, Rows
from squitterbench.check.timeline import Sent
from squitterbench.decode.frame import MESSAGE, SHORT_BYTES, Decoded
from squitterbench.model.limits import RECEIVER_JITTER_US
from squitterbench.model.messages import MESSAGES
from squitterbench.model.spans import FOREVER

Messages = dict[str, list[Sent]]  # one sender's frames, by the names in MESSAGES

_REPLY_BYTES = {0: 7, 4: 7, 5: 7, 16: 14, 20: 14, 21: 14, 24: 14}  # by downlink format
_INTERROGATOR_CODES = 128
_A_HABIT = 3


def sort_frames(log: Log, recording: bool) -> None:
    """Says what each row is, as far as its own bits and the log's other addresses can."""
    sound = (log.lengths > 0) & (log.overlays == 0)
    log.attribute(sound)
    known = np.unique(log.addresses[log.kinds < len(MESSAGES)])
    # A transponder also answers radars, and mixes their code or its address into the parity.
    odd = np.flatnonzero((log.kinds == CODE["damaged"]) & (log.lengths > 0))
    formats, lengths, overlays = (
        np.minimum(log.formats[odd], 24),
        log.lengths[odd],
        log.overlays[odd],
    )
    to_all_call = (formats == 11) & (lengths == SHORT_BYTES) & (overlays < _INTERROGATOR_CODES)
    to_roll_call = (
        np.array([_REPLY_BYTES.get(df, 0) for df in range(25)], np.uint8)[formats] == lengths
    )
    replies = odd[to_all_call & np.isin(log.addresses[odd], known)]
    others = odd[
        (to_all_call | to_roll_call) if recording else (to_roll_call & np.isin(overlays, known))
    ]
    bad = log.kinds == CODE["damaged"]
    bad[replies] = bad[others] = False
    if not recording:
        # A unit that works its parity out wrongly fails for that, and is judged on the rest too.
        addresses, counts = np.unique(log.addresses[bad], return_counts=True)
        log.attribute(sound | (bad & np.isin(log.addresses, addresses[counts >= _A_HABIT])))
    log.kinds[others], log.kinds[replies] = CODE["other"], CODE["reply"]
    log.bad_parity[:] = bad


def rows_by_sender(log: Log, usable: NDArray[np.bool_] | bool = True) -> dict[int, Rows]:
    """The sound squitters of each address in time order, the busiest first."""
    is_squitter = (log.kinds == CODE["other"]) & np.isin(log.formats, (17, 18))
    rows = np.flatnonzero(((log.kinds <= CODE["reply"]) | is_squitter) & usable).astype(np.int32)
    rows = rows[np.argsort(log.addresses[rows], kind="stable")]
    groups = np.split(rows, np.flatnonzero(np.diff(log.addresses[rows])) + 1) if len(rows) else []
    for group in groups:
        group[:] = log.in_time_order(group)
    groups.sort(key=lambda group: (-len(group), log.times_us[group[0]]))
    return {int(log.addresses[group[0]]): group for group in groups}


def has_repeats(log: Log) -> bool:
    """Whether a frame comes twice in an instant, as it does from two receivers."""
    rows = log.in_time_order()
    gaps_us = np.diff(log.times_us[rows])
    close = np.flatnonzero((gaps_us > 0) & (gaps_us <= RECEIVER_JITTER_US))
    before, data = log.data[rows[close]], log.data[rows[close + 1]]
    return bool(((data == before).all(axis=1) & data[:, MESSAGE].any(axis=1)).any())


def mark_repeats(sent: list[Sent]) -> None:
    """Two cleared messages can rightly be the same, though not at the very same time."""
    columns, heard_us = Columns(sent), dict[bytes, int]()
    order = np.argsort(columns.messages, kind="stable")
    is_alike = np.diff(columns.messages[order]) == 0
    pairs = np.flatnonzero(is_alike & (np.diff(columns.times_us[order]) <= RECEIVER_JITTER_US))
    for frame in map(sent.__getitem__, np.union1d(order[pairs], order[pairs + 1]).tolist()):
        apart_us = frame.time_us - heard_us.get(frame.data, -FOREVER)
        heard_us[frame.data] = frame.time_us
        if apart_us <= (RECEIVER_JITTER_US if frame.me and frame.message in MESSAGES else 0):
            frame.message = "repeat"


def version_of(frames: Sequence[Sent]) -> int | None:
    """As most of its operational status says. Failing that, this target state is version 2's."""
    versions = Counter(f.code("version") for f in frames if f.message == "operational_status")
    if versions:
        return versions.most_common(1)[0][0]
    return 2 if sum(frame.message == "target_state" for frame in frames) >= _A_HABIT else None


def by_message(frames: Iterable[Sent]) -> Messages:
    messages: Messages = {message: [] for message in MESSAGES}
    for frame in frames:
        if frame.message in messages:
            messages[frame.message].append(frame)
    return messages


def device_of(frames: Sequence[Sent]) -> str:
    """What a sender says that it is."""
    if 2 * sum(frame.header.df == 18 for frame in frames) <= len(frames):
        return "transponder"
    names = {frame.data for frame in frames if frame.message == "identification"}
    is_vehicle = any(Decoded(data).values["category"] in ("C1", "C2") for data in names)
    return "vehicle" if is_vehicle else "non-transponder"
