"""What shows only across messages: ties to the end of position, and the rules of content."""

from dataclasses import dataclass, field

from squitterbench.decode.codes import UNKNOWN_INTEGRITY_TYPES
from squitterbench.measure.brackets import Habits
from squitterbench.measure.probes import Probe, driving, labels
from squitterbench.measure.survey import POSITIONS, Conduct, Steps
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import CATALOGUE, SUSTAINED_BY
from squitterbench.model.prose import seconds

_AIRBORNE = POSITIONS[0]


@dataclass
class Extras:
    habits: Habits
    conducts: dict[str, Conduct]
    content: dict[str, bool] = field(default_factory=dict)  # by the keys of a rule file's [content]

    def after_position(self) -> Steps:
        """Position ends while everything else goes on. Does any other message end too?"""
        leader = self.conducts.get(_AIRBORNE)
        others = [c for c in self.conducts.values() if c.is_sent and c.message not in POSITIONS]
        if not leader or not leader.is_sent or not others:
            return
        lead_us = max(map(self.habits.first_frame_us, SUSTAINED_BY))
        stop_us = max((timer.bracket.by_us or 0 for timer in leader.stops.values()), default=0)
        lost = labels(*SUSTAINED_BY[_AIRBORNE])
        steady = labels(*(name for each in others for name in SUSTAINED_BY[each.message]))
        duration_us = 3 * lead_us + stop_us
        probe = Probe(duration_us, driving(lost, [(0, lead_us)]), steady, clears=_AIRBORNE)
        (heard,) = yield [probe]
        ended_us = max((seen.time_us for seen in heard.of(_AIRBORNE, probe)), default=0)
        for conduct in others:
            watch_us = self.habits.watch_us(conduct.message)
            last_us = max((seen.time_us for seen in heard.of(conduct.message, probe)), default=0)
            if not last_us or last_us + watch_us > duration_us:
                continue
            if abs(last_us - ended_us) > watch_us + SECOND:
                conduct.remarks.append(
                    f"it was last sent {seconds(max(last_us - lead_us, 0))} after position and "
                    "altitude ended, though its own inputs went on"
                )
            elif not conduct.needs:
                is_anywhere = CATALOGUE[conduct.message].state == "any"
                conduct.needs = POSITIONS if is_anywhere else (_AIRBORNE,)

    def satellite_fault(self) -> Steps:
        if _AIRBORNE not in self.conducts or not self.conducts[_AIRBORNE].is_sent:
            return
        steady = labels("position", "altitude", "integrity")
        duration_us = self.habits.first_frame_us(_AIRBORNE) + SECOND
        probe = Probe(duration_us, steady=steady, flight={"satellite_fault": True}, is_alone=True)
        (heard,) = yield [probe]
        if seen := heard.of(_AIRBORNE, probe):
            self.content["satellite_fault"] = seen[-1].frame.type_code in UNKNOWN_INTEGRITY_TYPES
