"""Keeps ``make test`` short: ``make test-all`` runs the cases that it leaves out."""

import pytest


def sampled(cases, every):
    """Parameters, of which ``make test`` runs the first and then one in so many."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=[pytest.mark.exhaustive] * (number % every != 0),
        )
        for number, case in enumerate(cases)
    ]


def short_or_long(short, long):
    """Two sizes of one test."""
    return sampled([short, long], 2)
