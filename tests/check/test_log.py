"""Frames stay in the capture's columns, and still behave as values."""

import pickle

import numpy as np

from squitterbench.check.observed.attribution import sort_frames
from squitterbench.check.observed.log import Log
from squitterbench.model.capture import Frame

IDENTIFICATION = bytes.fromhex("8D4840D6202CC371C32CE0576098")
ALL_CALL = bytes.fromhex("5D4840D6F8740F")


def sent(count):
    log = Log(Frame(7 * n, (IDENTIFICATION, ALL_CALL)[n % 2], "sim") for n in range(count))
    sort_frames(log, recording=False)
    return log.sent(np.arange(count))


def test_every_frame_of_a_long_capture_keeps_its_number_time_and_bits():
    frames = sent(25_000)
    assert [(f.number, f.time_us) for f in frames] == [(n + 1, 7 * n) for n in range(25_000)]
    assert {(f.data, f.me, f.message) for f in frames[::2]} == {
        (IDENTIFICATION, 0x202CC371C32CE0, "identification")
    }
    assert {(f.data, f.message) for f in frames[1::2]} == {(ALL_CALL, "acquisition")}


def test_a_copy_of_a_frame_leaves_the_capture_behind():
    *_, before, frame = sent(25_000)
    frame.guessed = True
    stored = pickle.dumps(frame)
    copy = pickle.loads(stored)
    assert len(stored) < 500
    assert before != copy == frame
    assert (copy.number, copy.data, copy.guessed, copy.follows) == (25_000, ALL_CALL, True, False)
