"""JUnit XML: a suite for each scenario, with a case for each expectation and one for the safety checks."""

from collections.abc import Sequence
from importlib.metadata import version
from xml.etree.ElementTree import Element, indent, tostring

from hil.report.account import Account
from hil.report.markup import element
from hil.report.words import timeline_text, violation_text

VERSION = 1


def junit_xml(accounts: Sequence[Account]) -> str:
    suites = [_suite(account) for account in accounts]
    root = element("testsuites", *suites, name="sop-atp")
    _count(root, sum(account.wall_s for account in accounts))
    indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def _suite(account: Account) -> Element:
    result, scenario = account.result, account.result.scenario
    facts = {
        "version": str(VERSION),
        "release": version("sop-atp"),
        "backend": account.backend,
        "system": scenario.SYSTEM.name,
        "title": scenario.title,
        "requirements": " ".join(scenario.requirements),
        "simulated_s": f"{result.end_s:.2f}",
    }
    cases = [
        _case(account, f"{number}. {verdict.expectation}", "expectation", None if verdict.held else verdict.detail)
        for number, verdict in enumerate(result.verdicts, 1)
    ]
    dangers = "\n".join(map(violation_text, result.violations))
    suite = element(
        "testsuite",
        element("properties", *(element("property", name=name, value=value) for name, value in facts.items())),
        *cases,
        _case(account, "safety checks", "safety", dangers or None, account.wall_s),
        element("system-out", timeline_text(result.timeline)),
        name=account.name,
    )
    _count(suite, account.wall_s)
    return suite


def _case(account: Account, name: str, kind: str, failure: str | None, wall_s: float = 0) -> Element:
    failed = None if failure is None else element("failure", failure, message=failure.partition("\n")[0], type=kind)
    file = str(account.result.scenario.path)
    return element("testcase", failed, classname=account.name, name=name, file=file, time=f"{wall_s:.3f}")


def _count(node: Element, wall_s: float) -> None:
    tests, failures = (str(len(node.findall(f".//{tag}"))) for tag in ("testcase", "failure"))
    node.attrib.update(tests=tests, failures=failures, errors="0", skipped="0", time=f"{wall_s:.3f}")
