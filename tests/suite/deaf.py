"""Faulty units, made by putting a faulty receiver in front of the healthy firmware."""

from dataclasses import replace

from squitterbench.decode.arinc import decode_word
from squitterbench.model.arinc import SSM_MEANINGS, label_of, with_odd_parity, with_ssm
from squitterbench.model.stimulus import Word
from squitterbench.targets.sim import SimTarget


class Behind(SimTarget):
    """`receiver` takes the events of a run, and yields those that the firmware gets."""

    def __init__(self, receiver):
        super().__init__()
        self._receiver = receiver

    def run(self, stimulus, rules, on_tick=None):
        heard = replace(stimulus, source=lambda: self._receiver(stimulus.events()))
        return super().run(heard, rules, on_tick)


def is_of(row, event):
    return isinstance(event, Word) and (event.bus, label_of(event.word)) == row.word_label


def _is_good(word):
    decoded = decode_word(word.bus, word.word)
    return decoded.parity_ok and decoded.status == "valid"


def _changing(row, change):
    def receiver(events):
        for event in events:
            if not is_of(row, event):
                yield event
            elif (word := change(event.word, decode_word(event.bus, event.word))) is not None:
                yield event._replace(word=word)

    return receiver


def takes(row, status):
    """It takes words with this SSM, or with "bad parity", for good ones."""
    valid = SSM_MEANINGS[row.coding].index("valid")

    def change(word, decoded):
        if status == "bad parity":
            return with_odd_parity(word)
        return with_ssm(word, valid) if decoded.parity_ok and decoded.status == status else word

    return _changing(row, change)


def drops_sdi(row, sdi):
    return _changing(row, lambda word, decoded: None if decoded.sdi == sdi else word)


def holds(row, *, from_outage=1, until_s=float("inf"), from_s=0):
    """From its so manieth outage on, the input's last word stays fresh between these ages."""

    def receiver(events):
        last, outages, is_out, now_us = None, 0, False, 0
        for event in events:
            if is_of(row, event) and _is_good(event):
                last, is_out = event, False
            elif last and event.time_us > max(now_us, last.time_us + 1_500_000):
                outages, is_out, now_us = outages + (not is_out), True, event.time_us
                age_s = (now_us - last.time_us) / 1e6
                if outages >= from_outage and from_s <= age_s < until_s:
                    yield last._replace(time_us=now_us)
            yield event

    return receiver
