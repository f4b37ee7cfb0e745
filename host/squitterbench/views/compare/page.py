"""The page for a comparison."""

from squitterbench.views import wording
from squitterbench.views.compare.comparison import Comparison
from squitterbench.views.report.details import packed_blocks
from squitterbench.views.report.lanes import Lanes
from squitterbench.views.report.render import render

_MOST_ROWS = 200


def comparison_page(comparison: Comparison) -> str:
    stories = comparison.stories
    first = next(iter(stories.values()))
    lanes = Lanes(first.result)
    lanes.add_states()
    for message, parting in comparison.partings.items():
        lanes.add_message(message, stories, wording.title(message))
        lanes.groups[-1]["partings"] = [
            [lanes.time(stretch.start_us), lanes.time(stretch.end_us)]
            for stretch in parting.stretches
            if stretch.differs
        ]
    alike = f"The same under each; the frames are those of {first.result.rule_set.name}"
    for index, message in enumerate(comparison.alike):
        lanes.add_message(message, {wording.title(message): first}, "" if index else alike)
    heading = [
        f"{comparison.stimulus.name} under {wording.listed(stories)}",
        f"A simulated {first.result.device or 'unit'}",
    ]
    return render(
        "comparison.html",
        comparison=comparison,
        name=comparison.stimulus.name,
        wording=wording,
        most_rows=_MOST_ROWS,
        data=lanes.as_data(comparison.stimulus.name, heading) | {"projection": None},
        blocks=packed_blocks(lanes.frames, {}),
    )
