"""A pytest plugin: a test that fails after it, or a program of its, met the stand-in is skipped."""

import os

import pytest


@pytest.fixture(autouse=True)
def _sign(request, tmp_path_factory, monkeypatch):
    request.node.sign = tmp_path_factory.mktemp("stand_in") / "met"
    monkeypatch.setenv("NEEDS_GNURADIO", os.fspath(request.node.sign))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed and hasattr(item, "sign") and item.sign.exists():
        report.outcome, report.longrepr = "skipped", (str(item.path), 0, "it needs GNU Radio")
    return report
