"""A comparison in a few sentences, for the terminal and the page alike."""

from itertools import groupby

from squitterbench.views import wording
from squitterbench.views.compare.comparison import Comparison


def where_they_part(comparison: Comparison) -> str:
    partings = sorted(comparison.partings.values(), key=lambda parting: parting.first_us)
    if not partings:
        return "The rule sets do not part on this input."
    places = (
        f"at {wording.seconds(time_us)} over {wording.names(p.message for p in together)}"
        for time_us, together in groupby(partings, lambda parting: parting.first_us)
    )
    return f"They part {', and '.join(places)}."


def what_is_alike(comparison: Comparison) -> str:
    return f"The same under each: {wording.names(comparison.alike)}." if comparison.alike else ""


def how_the_runs_did(comparison: Comparison) -> str:
    if comparison.passed:
        return "Each run on the simulator passes the check under its own rules."
    return " ".join(
        f"The run under {name} fails {wording.listed(verdict.id for verdict in failures)}."
        for name, story in comparison.stories.items()
        if (failures := story.result.failures)
    )
