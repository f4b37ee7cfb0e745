"""What ``check``, ``report`` and ``compare`` do with the folder of a saved suite."""

import json
from collections.abc import Sequence
from pathlib import Path

import click
from click.core import ParameterSource
from rich.console import Group

from squitterbench.check.result import JSON_FORMAT
from squitterbench.cli import EXIT_CHECK_FAILED
from squitterbench.cli._judging import Judging
from squitterbench.cli._options import command_under
from squitterbench.cli._progress import progress
from squitterbench.files.errors import InputError
from squitterbench.files.output import replacing
from squitterbench.files.tomlfile import suggest
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import RuleSet, load_rules
from squitterbench.suite.findings import Findings, requirements
from squitterbench.suite.record import open_record
from squitterbench.suite.record.changes import Changes
from squitterbench.suite.record.document import NAME
from squitterbench.suite.record.judging import (
    JudgedSuite,
    SavedSuite,
    describe_findings,
    saved_suite,
)
from squitterbench.suite.record.older import older_suite
from squitterbench.views import record_facts
from squitterbench.views.record_table import changes_report, record_report
from squitterbench.views.terminal import console


def check_folder(folder: Path, judging: Judging, require: Sequence[str], *, as_json: bool) -> None:
    _allow_only("--rules", "--profile", "--require", "--json", "--all")
    suite = _judged(folder, *_overrides(judging), require)
    findings, finished = suite.findings, suite.saved.is_finished
    if as_json:
        profile = findings.profile
        head = {
            "format": JSON_FORMAT,
            "rules": findings.rules.name,
            "profile": {"name": profile.name, **profile.allowances} if profile.name else None,
            "finished": finished,
            "notes": list(record_facts.cautions(suite)),
        }
        found = describe_findings(findings, suite.verdicts, finished=finished)
        click.echo(json.dumps(head | found, indent=2))
    else:
        console().print(Group(*record_report(suite, command_under)), crop=False)
    if suite.headline.outcome == "unfinished":
        raise _cut_short(folder)
    if suite.headline.outcome == "nothing":
        raise InputError(f"nothing in {folder} could be judged: {suite.headline.detail}")
    if suite.headline.exit_status:
        raise SystemExit(suite.headline.exit_status)


def report_folder(folder: Path, judging: Judging, run: str | None, out: Path) -> None:
    from squitterbench.views.record_page import record_page  # the templates load slowly
    from squitterbench.views.report.page import report_page

    _allow_only("--rules", "--profile", "--run", "--out")
    if run is None:
        suite = _judged(folder, *_overrides(judging))
        page, headline, profile = record_page(suite), suite.headline, suite.findings.profile
    else:
        saved, findings = _opened(folder, *_overrides(judging))
        if run not in (names := [each.run for each in saved.account]):
            raise InputError(f"has no run {run!r}; {suggest(run, names)}"[:300], folder)
        result = saved.result_of(run, findings)
        page, headline, profile = report_page(result, run), result.headline, result.profile
    with replacing(out) as file:
        file.write(page)
    declared = f" Judged with the profile {profile}." if profile.name else ""
    click.echo(f"Report saved as {out}: {headline}{declared}", err=not out.is_file())


def compare_folders(
    folders: Sequence[Path], rule_names: Sequence[str], profile: Profile, out: Path | None
) -> None:
    _allow_only("--rules", "--profile", "--out")
    if rule_names[1:]:
        raise InputError("two folders are judged by one rule set: give --rules once")
    named = rule_names[0] if rule_names else profile.rules
    given = load_rules(named) if named else None, profile if profile.name else None
    changes = Changes(*(_judged(folder, *given) for folder in folders))
    console().print(Group(*changes_report(changes)))
    if out:
        from squitterbench.views.record_page import changes_page

        with replacing(out) as file:
            file.write(changes_page(changes))
        click.echo(f"Page saved as {out}")
    if changes.regressions:
        raise SystemExit(EXIT_CHECK_FAILED)
    for folder, side in zip(folders, (changes.before, changes.after), strict=True):
        if not side.saved.is_finished:
            raise _cut_short(folder)


def _cut_short(folder: Path) -> InputError:
    return InputError("the suite was cut short; `squitter suite --resume` goes on with it", folder)


def _is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) == ParameterSource.COMMANDLINE


def _allow_only(*flags: str) -> None:
    for option in click.get_current_context().command.params:
        is_other = isinstance(option, click.Option) and option.opts[0] not in flags
        if is_other and _is_given(option.name or ""):
            raise InputError(f"{option.opts[0]} is not for a folder, which has each run's input")


def _overrides(judging: Judging) -> tuple[RuleSet | None, Profile | None]:
    has_rules = _is_given("rules") or judging.profile.rules
    return judging.rules if has_rules else None, judging.profile if _is_given("profile") else None


def _opened(
    folder: Path, rules: RuleSet | None, profile: Profile | None, require: Sequence[str] = ()
) -> tuple[SavedSuite, Findings]:
    if folder.is_dir() and not (folder / NAME).exists():
        saved = older_suite(folder, rules or load_rules(), profile or NO_PROFILE)
    else:
        saved = saved_suite(open_record(folder, "suite"))
    rules = rules or saved.rules
    # What the suite required may have no place in other rules.
    still = [each.id for each in requirements(rules) if each.id in saved.required]
    return saved, Findings(rules, profile or saved.profile, require=[*still, *require])


def _judged(
    folder: Path, rules: RuleSet | None, profile: Profile | None, require: Sequence[str] = ()
) -> JudgedSuite:
    saved, findings = _opened(folder, rules, profile, require)
    name = (saved.record.folder if saved.record else folder).resolve().name
    with progress(name, len(saved.account)) as show_progress:
        return JudgedSuite(name, saved, findings, show_progress)
