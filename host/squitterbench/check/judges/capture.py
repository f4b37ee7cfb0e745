"""Is there enough of the capture to judge?"""

from collections import Counter

from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally
from squitterbench.model.limits import MESSAGES

_FEWEST_OF_ONE_MESSAGE = 5


def lack_of_substance(sent: list[Sent], timed: bool, extent: Tally) -> str | None:
    if not sent:
        return "the capture holds no frames"
    if extent.checked:  # against the length of the input
        return None
    seen = Counter((frame.address, frame.message) for frame in sent if frame.message in MESSAGES)
    if not seen:
        return "the capture holds no sound squitter"
    if timed and max(seen.values()) < _FEWEST_OF_ONE_MESSAGE:
        return f"too short: no message is seen {_FEWEST_OF_ONE_MESSAGE} times"
    return None
