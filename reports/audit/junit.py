"""An audit in JUnit's XML: a test for each check, and one that is skipped for each thing that was not checked."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .. import unchecked
from ..english import counted, printable
from .audit import Audit


def junit(audit: Audit) -> str:
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", name="whywire audit")
    for check in audit.checks:
        case = SubElement(suite, "testcase", classname="whywire.audit", name=check.id)
        new = [each for each in audit.of(check) if each.finding.new]
        if new and audit.fails(new[0]):
            detail = SubElement(case, "failure", type=check.severity, message=counted(len(new), "finding"))
        elif new:
            detail = SubElement(case, "system-out")
        else:
            continue
        detail.text = _for_xml("\n".join(map(audit.described, new)))
    for number, entry in enumerate(audit._unchecked, 1):
        case = SubElement(suite, "testcase", classname="whywire.unchecked", name=f"{entry.kind} {number}")
        tag = "failure" if audit._require_complete else "skipped"
        SubElement(case, tag, message=_for_xml(f"Not checked: {unchecked.line(entry)}"))
    for element in (root, suite):
        element.attrib |= {"tests": str(len(suite)), "failures": str(len(suite.findall("*/failure"))), "errors": "0"}
    if skipped := suite.findall("*/skipped"):
        suite.set("skipped", str(len(skipped)))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}'


def _for_xml(text: str) -> str:
    """XML cannot hold these two, nor the control characters, even as references."""
    return printable(text).translate({0xFFFE: "?", 0xFFFF: "?"})
