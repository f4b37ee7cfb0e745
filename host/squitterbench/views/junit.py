"""Findings as JUnit XML: one test case for each requirement."""

import re
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from squitterbench.check import Verdict
from squitterbench.suite.findings import Findings
from squitterbench.views.check_table import failure, why_missed

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def junit_xml(
    verdicts: Sequence[Verdict],
    findings: Findings,
    properties: dict[str, str],
    wall_s: float,
    cut_short: str | None = None,
) -> str:
    """What was not exercised is skipped. A suite that was cut short or idle has an error."""
    cases = [_case(verdict, findings) for verdict in verdicts]
    answer = findings.answer(verdicts, finished=not cut_short)
    if cut_short or answer.outcome == "nothing":
        cases.append(Element("testcase", classname="suite", name="suite.complete"))
        SubElement(cases[-1], "error", message=cut_short or answer.detail)
    suite = junit_suite("squitter suite", properties | {"headline": str(answer)}, cases)
    suite.set("time", f"{wall_s:.3f}")
    return junit_document([suite])


def junit_suite(name: str, properties: dict[str, str], cases: Iterable[Element]) -> Element:
    suite = Element("testsuite", name=name)
    listed = SubElement(suite, "properties")
    for key, value in properties.items():
        SubElement(listed, "property", name=key, value=value)
    suite.extend(list(cases))
    counted = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for total, tag in counted.items():
        suite.set(total, str(len(suite.findall(f".//{tag}"))))
    return suite


def junit_document(suites: Iterable[Element]) -> str:
    root = Element("testsuites")
    root.extend(list(suites))
    indent(root)
    text = _NOT_XML.sub("\ufffd", tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def _case(verdict: Verdict, findings: Findings) -> Element:
    requirement = verdict.requirement
    case = Element("testcase", classname=verdict.id.partition(".")[0], name=verdict.id)
    if verdict.is_missed:
        SubElement(case, "failure", message=why_missed(verdict))
    elif verdict.status == "not exercised":
        why = f"not exercised: {verdict.reason}" if verdict.reason else "not exercised"
        SubElement(case, "skipped", message=why)
    elif offence := verdict.first_offence:
        runs = ", ".join(findings.failing_runs(verdict.id))
        details = f"{failure(verdict).plain}  in {runs}"
        SubElement(case, "failure", message=offence.reason).text = details
    lines = [requirement.text, f"Limit: {requirement.limit}", f"Measured: {verdict.measured}"]
    lines += [f"Tried {verdict.reason}"] if verdict.status == "pass" and verdict.reason else []
    lines += [f"Clause: {requirement.clause}"] if requirement.clause else []
    if verdict.by_profile:
        SubElement(SubElement(case, "properties"), "property", name="by_profile", value="true")
        lines.append(f"Only the profile saves it from failing: {findings.profile}")
    SubElement(case, "system-out").text = "\n".join(lines)
    return case
