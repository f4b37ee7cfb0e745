"""Findings as JUnit XML: one test case for each requirement."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from squitterbench.check import Verdict
from squitterbench.suite.findings import Findings
from squitterbench.views.check_table import failure

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def junit_xml(
    verdicts: Sequence[Verdict],
    findings: Findings,
    properties: dict[str, str],
    wall_s: float,
    cut_short: str | None = None,
) -> str:
    """What was not exercised is skipped. A suite that was cut short has an error."""
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", name="squitter suite")
    listed = SubElement(suite, "properties")
    for name, value in properties.items():
        SubElement(listed, "property", name=name, value=value)
    suite.extend(_case(verdict, findings) for verdict in verdicts)
    if cut_short:
        case = SubElement(suite, "testcase", classname="suite", name="suite.complete")
        SubElement(case, "error", message=cut_short)
    counted = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for total, tag in counted.items():
        suite.set(total, str(len(suite.findall(f".//{tag}"))))
    suite.set("time", f"{wall_s:.3f}")
    indent(root)
    text = _NOT_XML.sub("\ufffd", tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def _case(verdict: Verdict, findings: Findings) -> Element:
    requirement = verdict.requirement
    case = Element("testcase", classname=verdict.id.partition(".")[0], name=verdict.id)
    if verdict.status == "not exercised":
        SubElement(
            case, "skipped", message=": ".join(filter(None, ("not exercised", verdict.reason)))
        )
    elif offence := verdict.first_offence:
        runs = ", ".join(findings.failing_runs(verdict.id))
        details = f"{failure(verdict).plain}  in {runs}"
        SubElement(case, "failure", message=offence.reason).text = details
    lines = [requirement.text, f"Limit: {requirement.limit}", f"Measured: {verdict.measured}"]
    if verdict.by_profile:
        SubElement(SubElement(case, "properties"), "property", name="by_profile", value="true")
        lines.append(f"Only the profile saves it from failing: {findings.profile}")
    SubElement(case, "system-out").text = "\n".join(lines)
    return case
