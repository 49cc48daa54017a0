"""The editor of new jobs."""

import json
import subprocess

import pytest

from dashboard_helpers import MARKUP, shown_job, value_at
from harness import environment

pytestmark = pytest.mark.browser

SPEC = 'textarea[aria-label="Spec as JSON"]'
REFUSED_SPEC = r"v1/validate .* status of (400|422)"


def test_a_typo_in_a_custom_law_is_marked_and_its_correction_runs(page, daemon):
    page.expected = REFUSED_SPEC
    page.open(daemon, "new")
    page.see("Ready to run")
    text = page.find(SPEC).get_property("value")
    page.paste(SPEC, text.replace("vmax*q*(1 - q)", "q*(1 - qq)*vmax"))
    page.see("qq", ".faults")
    assert page.texts(".mirror mark") == ["qq"]
    line = 1 + text[:text.index("flux_x")].count("\n")
    page.click("Run")
    page.until(lambda: page.driver.switch_to.active_element == page.find(SPEC), "the fault")
    page.click(f"Line {line}")
    page.press("q")
    page.see("Ready to run")
    page.see("Memory", ".report")
    assert not page.all(".mirror mark")

    page.type('[name="/parameters/vmax"]', "1.5")
    page.type('[name="/grid/cells/0"]', "200")
    page.click("Run")
    assert shown_job(page, daemon)["spec"]["equation"]["flux_x"] == ["q*(1 - q)*vmax"]
    page.see("t = 0.5", ".timeline")
    fan = page.chart("q")["series"]["computed"]
    assert len(fan) == 200
    assert value_at(fan, 0.3) == pytest.approx((1 - 0.3 / (1.5 * 0.5)) / 2, abs=0.01)


def test_every_fault_is_shown_at_its_place(page, daemon):
    page.expected = REFUSED_SPEC
    page.open(daemon, "new?preset=sod")
    page.type('[name="/time/end"]', "-1")
    page.see("-1", ".field .fault")
    assert page.texts(".mirror .faulty mark")[-1] == "-1"

    page.paste(SPEC, '{"preset": "sod",\n"grid": {"cells": [0]},\n"tiem": 1, "initial":\n'
                     '{"rho": "\\u03c0 + zz"}}')
    page.see("tiem", ".faults")
    assert {"0", '"tiem"'} <= set(page.texts(".mirror mark"))
    page.paste(SPEC, '{"preset": "sod", "initial": {"rho": "\\u03c0 + zz"}}')
    page.until(lambda: page.texts(".mirror mark") == ["zz"], "the mark after an escape")

    page.paste(SPEC, '{"name": "😀😀",\n "preset": "😀" "grid": 1}')
    page.see("Line 2", ".faults")
    assert page.texts(".mirror mark") == ['"']
    assert not page.find('[name="/time/end"]').is_enabled()


def test_the_copied_curl_command_runs_the_same_job(page, daemon):
    page.open(daemon, "new?preset=sod")
    page.paste('[name="/name"]', MARKUP)
    page.choose('[name="/scheme/weights"]', "paper")
    page.type('[name="/scheme/epsilon"]', "1e-6")
    page.click("Copy as curl")
    page.see("Copied")
    done = subprocess.run(["sh", "-c", page.clipboard()], capture_output=True, check=True,
                          env=environment({"no_proxy": "*"}))
    job = json.loads(done.stdout)
    assert (job["name"], job["status"]) == (MARKUP, "succeeded")
    assert job["spec"]["scheme"]["epsilon"] == 1e-6
