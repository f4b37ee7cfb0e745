"""The page for one capture."""

from dataclasses import asdict

from squitterbench.check import Result, amount
from squitterbench.model.messages import MESSAGES
from squitterbench.views import faa_table, wording
from squitterbench.views.report import findings, histograms
from squitterbench.views.report.chart import Chart
from squitterbench.views.report.details import packed_blocks
from squitterbench.views.report.lanes import Lanes, takes_part
from squitterbench.views.report.quality import plots
from squitterbench.views.report.render import render
from squitterbench.views.report.steps import Step, fault_steps, in_order, observed_steps
from squitterbench.views.report.story import Story
from squitterbench.views.report.track import fed_fixes, sent_fixes

MOST_STEPS = 300


def report_page(result: Result, capture_name: str) -> str:
    story = Story(result) if result.stimulus else None
    lanes = _lanes(result, story)
    steps, untold = _steps(result, story)
    fed = fed_fixes(result)
    located = sent_fixes(result, fed)
    sent = {sender: list(fixes.values()) for sender, fixes in located.items() if fixes}
    chart = Chart(result, fed, sent, steps) if fed or sent else None
    fixes = {key: fix for its in located.values() for key, fix in its.items()}
    told = findings.from_story(story) if story else findings.without_input(result)
    facts = _facts(result)
    heading = [
        f"{result.headline.word} {result.headline.scope}",
        " · ".join([capture_name, *facts]),
    ]
    data = lanes.as_data(capture_name, heading, steps)
    data["projection"] = asdict(chart.project) if chart else None
    return render(
        "report.html",
        result=result,
        name=capture_name,
        facts=facts,
        findings=[*findings.answer(result), *findings.failures(result), *told],
        steps=steps,
        untold=untold,
        lanes=lanes,
        data=data,
        blocks=packed_blocks(lanes.frames, fixes),
        amount=amount,
        histograms=list(histograms.histograms(result, story)),
        bins={"inside": histograms.BINS_INSIDE, "beside": histograms.BINS_BESIDE},
        chart=chart,
        faa=faa_table,
        plots=plots,
    )


def _lanes(result: Result, story: Story | None) -> Lanes:
    lanes = Lanes(result)
    if story:
        lanes.add_states()
        for message in MESSAGES:
            if takes_part(story, message):
                lanes.add_message(message, {wording.title(message): story})
    else:
        lanes.add_observed()
    lanes.add_unscheduled()
    return lanes


def _steps(result: Result, story: Story | None) -> tuple[list[Step], int]:
    """Those that are told, and how many more there were. Every fault is told."""
    if not result.timed:
        return [], 0
    steps = []
    if story:
        steps = story.steps
    elif len(result.addresses) == 1:
        steps = in_order([step for message in MESSAGES for step in observed_steps(result, message)])
    return in_order([*steps[:MOST_STEPS], *fault_steps(result)]), max(len(steps) - MOST_STEPS, 0)


def _facts(result: Result) -> list[str]:
    timeline = result.timeline
    facts = [wording.counted(len(timeline.frames), "frame")]
    if result.timed:
        facts[0] += f" in {wording.seconds(timeline.end_us - timeline.start_us)}"
    if len(result.addresses) == 1:
        facts.append(f"{result.device} {result.addresses[0]:06X}")
    else:
        facts.append(wording.counted(len(result.addresses), "sender"))
    if result.stimulus:
        facts.append(f"input {result.stimulus.name}")
    facts.append(f"rule set {result.rules}")
    if result.profile.name:
        facts.append(f"profile {result.profile}")
    if date := wording.calendar(result.origin_us):
        facts.append(f"0 s is {date}")
    return facts
