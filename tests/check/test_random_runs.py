"""A sample of the scenarios that ``make bench ONLY=checker`` runs 500 of."""

import pytest

from bench._random_runs import false_alarms
from tests.sampling import sampled

# Ragged fixes, a rush of events, the map, and the low surface rate with a held position.
AWKWARD = (155, 269, 295, 345, 427)


@pytest.mark.parametrize("seed", [*sampled(range(20), 3), *AWKWARD])
def test_no_false_alarm(seed, tmp_path):
    assert false_alarms(seed, tmp_path) == []
