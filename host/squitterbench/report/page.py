"""The page for one capture."""

from dataclasses import asdict
from datetime import UTC, datetime, timedelta

from squitterbench.check import MESSAGES
from squitterbench.check.verdict import amount
from squitterbench.report import findings, histograms, wording
from squitterbench.report.chart import Chart
from squitterbench.report.details import BLOCK_FRAMES, packed_blocks
from squitterbench.report.lanes import Lanes, takes_part
from squitterbench.report.render import render
from squitterbench.report.run import Run
from squitterbench.report.steps import Step, fault_steps, in_order, observed_steps
from squitterbench.report.story import Story
from squitterbench.report.track import fed_fixes, sent_fixes

MOST_STEPS = 300
_LAST_DATE_US = 253_402_300_800 * 10**6  # the year 10000


def report_page(run: Run, capture_name: str) -> str:
    story = Story(run) if run.result.expected else None
    lanes = _lanes(run, story)
    steps, untold = _steps(run, story)
    fed = fed_fixes(run)
    located = sent_fixes(run, fed)
    sent = {sender: list(fixes.values()) for sender, fixes in located.items() if fixes}
    chart = Chart(run, fed, sent, steps) if fed or sent else None
    fixes = {key: fix for its in located.values() for key, fix in its.items()}
    told = findings.from_story(story) if story else findings.without_input(run)
    faults_first = sorted(steps, key=lambda step: step.kind != "fault")
    first = next((step.frame for step in faults_first if step.frame), None)
    data = lanes.as_data(steps) | {
        "name": capture_name,
        "by_rules": story is not None,
        "chosen": lanes.frame_id(first) or 0,
        "block_frames": BLOCK_FRAMES,
        "projection": asdict(chart.project) if chart else None,
    }
    return render(
        "report.html",
        run=run,
        result=run.result,
        name=capture_name,
        facts=_facts(run),
        findings=[*findings.failures(run), *told],
        steps=steps,
        untold=untold,
        lanes=lanes,
        data=data,
        blocks=packed_blocks(lanes.frames, fixes),
        amount=amount,
        histograms=list(histograms.histograms(run, story)),
        bins={"inside": histograms.BINS_INSIDE, "beside": histograms.BINS_BESIDE},
        chart=chart,
    )


def _lanes(run: Run, story: Story | None) -> Lanes:
    lanes = Lanes(run)
    if story:
        lanes.add_states()
        for message in MESSAGES:
            if takes_part(story, message):
                lanes.add_message(message, {wording.title(message): story})
    else:
        lanes.add_observed()
    lanes.add_unscheduled()
    return lanes


def _steps(run: Run, story: Story | None) -> tuple[list[Step], int]:
    """Those that are told, and how many more there were. Every fault is told."""
    if not run.timed:
        return [], 0
    steps = []
    if story:
        steps = story.steps
    elif len(run.result.addresses) == 1:
        steps = in_order([step for message in MESSAGES for step in observed_steps(run, message)])
    return in_order([*steps[:MOST_STEPS], *fault_steps(run)]), max(len(steps) - MOST_STEPS, 0)


def _facts(run: Run) -> list[str]:
    result, timeline = run.result, run.result.timeline
    facts = [wording.counted(len(timeline.frames), "frame")]
    if run.timed:
        facts[0] += f" in {wording.seconds(timeline.end_us - timeline.start_us)}"
    if len(result.addresses) == 1:
        facts.append(f"{result.device} {result.addresses[0]:06X}")
    else:
        facts.append(wording.counted(len(result.addresses), "sender"))
    if run.stimulus:
        facts.append(f"input {run.stimulus.name}")
    if 0 < run.origin_us < _LAST_DATE_US:
        origin = datetime.fromtimestamp(0, UTC) + timedelta(microseconds=run.origin_us)
        facts.append(f"0 s is {origin:%Y-%m-%d %H:%M:%S} UTC")
    return facts
