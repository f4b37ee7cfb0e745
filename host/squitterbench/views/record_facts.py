"""What a saved suite says about itself, in the words that the terminal and the pages share."""

from collections.abc import Iterator

from squitterbench.files.errors import visible
from squitterbench.suite.record import Record
from squitterbench.suite.record.changes import Changes
from squitterbench.suite.record.judging import JudgedSuite
from squitterbench.views.wording import counted, listed

_MOST_NAMED = 6


def facts(suite: JudgedSuite) -> list[tuple[str, str]]:
    """Label and text. The user's own notes are not among them."""
    if not (record := suite.saved.record):
        return []
    with record.reading():
        return [(label, visible(text)) for label, text in _facts(record) if text]


def notes(suite: JudgedSuite) -> list[tuple[str, str]]:
    record = suite.saved.record
    return [(visible(k), visible(v)) for k, v in (record.facts["notes"] if record else {}).items()]


def _facts(record: Record) -> Iterator[tuple[str, str]]:
    given = record.facts
    yield "Target", given["target"]["description"]
    yield "Firmware", given["target"]["firmware"]
    yield "Program's digest", given["target"].get("program_sha256", "")
    yield "Unit's rules", given["rules"]["name"] if given["target"]["firmware"] else ""
    yield "Begun", _sitting(given["date"], given["version"])
    yield "Command", given["command"]
    for each in given["resumed"]:
        yield "Resumed", f"{_sitting(each['date'], each['version'])}: {each['command']}"
    yield "Seed", str(given["seed"])
    yield "Record's digest", record.digest


def _sitting(date: str, version: str) -> str:
    return f"{date.replace('T', ' ').replace('+00:00', ' UTC')}, with squitterbench {version}"


def cautions(suite: JudgedSuite) -> Iterator[str]:
    """All that keeps the verdicts from being simply those of a whole suite."""
    saved, findings = suite.saved, suite.findings
    if not saved.record:
        yield (
            "The folder has no record.json, so nothing shows what made its runs, or that they are"
            " complete and unchanged."
        )
        yield from saved.assumptions
        return
    if not saved.is_finished:
        runs = counted(len(saved.account), "run")
        yield f"The suite was cut short after {runs}, so what passed was tried only in part."
    with saved.record.reading():
        sittings = [saved.record.facts, *saved.record.facts["resumed"]]
        builds = {each["target"].get("program_sha256", "") for each in sittings}
    if len(builds) > 1:
        yield "The suite was resumed with another program file, so its runs may be of two builds."
    if picked := saved.record.facts["only"]:
        yield f"Only a part of the suite was asked for: {visible(listed(map(str, picked)))}."
    if form := next((name for name in ("quick", "short") if saved.record.facts.get(name)), ""):
        yield f"This was the {form} form of the suite, which leaves out some runs."
    if findings.rules != saved.rules:
        yield (
            f"The runs were planned for {saved.rules.name}, and are judged by other rules. A"
            " deadline that differs is bracketed only as closely as they happen to allow."
        )
    if findings.profile.text != saved.profile.text:
        yield f"The suite had another profile: {saved.profile if saved.profile.name else 'none'}."
    if unlike := suite.unlike_the_record:
        more = f" and {len(unlike) - _MOST_NAMED} more" if unlike[_MOST_NAMED:] else ""
        yield f"The suite itself gave another verdict on {', '.join(unlike[:_MOST_NAMED])}{more}."


def change_cautions(changes: Changes) -> Iterator[str]:
    before, after = changes.before, changes.after
    for label, side in (("Before", before), ("After", after)):
        yield from (f"{label}: {caution}" for caution in cautions(side))
    if before.findings.rules != after.findings.rules:
        yield "The two are judged by different rules. Give --rules to judge both by one set."
    if before.findings.profile.allowances != after.findings.profile.allowances:
        yield "The two profiles have different allowances."
    if changes.slack_us:
        slack = f"{changes.slack_us / 1e6:g} s"
        yield f"By the profile a deadline varies by {slack}, so a smaller move is not shown."


def change_headline(changes: Changes) -> tuple[str, str, str]:
    """The outcome as a style, its word, and the rest."""
    compared = counted(changes.compared, "requirement")
    counts = (
        f"of {compared}, {len(changes.regressions)} went from pass to fail and"
        f" {len(changes.verdicts) - len(changes.regressions)} changed otherwise;"
        f" {counted(len(changes.deadlines), 'deadline')} moved"
    )
    counts += f"; {counted(len(changes.choices), 'choice')} changed" if changes.choices else ""
    if changes.regressions:
        return "fail", "WORSE", counts
    if not changes.is_finished:
        return "unfinished", "UNFINISHED", counts
    if changes.verdicts or changes.deadlines or changes.choices:
        return "unknown", "CHANGED", counts
    return "pass", "NO CHANGE", f"the same verdict on {compared}, and no deadline moved"
