"""The pages of studies."""

import numpy
import pytest

from dashboard_helpers import number

pytestmark = pytest.mark.browser


def test_a_study_plots_its_errors_beside_a_third_order_line(page, daemon):
    page.open(daemon, "studies/new")
    page.type('[name="cells"]', "40, 80, 160, 320")
    page.click("Start", "main")
    page.see("Succeeded", ".page-header")
    chart = page.chart("Error of u")
    assert chart["scales"] == ["logarithmic", "logarithmic"]
    guide, l1 = chart["series"]["third order"], chart["series"]["L1"]
    assert numpy.polyfit(*numpy.log(guide).T, 1)[0] == pytest.approx(-3)
    # Table 1 of the paper.
    assert l1[:, 1] == pytest.approx([1.308e-2, 7.054e-4, 7.517e-5, 9.391e-6], rel=0.08)
    rows = page.rows('[aria-label="Table"]')
    assert [row[0] for row in rows] == ["40", "80", "160", "320"]
    assert [number(row[1]) for row in rows] == pytest.approx(l1[:, 1], rel=0.01)
    assert len(page.download("CSV").read_text().splitlines()) == 5
    page.click("320")
    page.see("320 cells", ".page-header")
    page.click("part of a study")
    page.chart("Error of u")


def test_a_sweep_tabulates_each_combination(page, daemon):
    page.expected = r"v1/studies.* status of 422"
    page.open(daemon, "studies/new?preset=sod")
    page.click("Sweep of values")
    page.click("Start", "main")
    page.see("sweep", ".notice.error")
    page.type('[name="pointer"]', "/equation/gamma")
    page.type('[name="swept"]', "1.4, max(1, 5/3), 0.5")
    page.click("Start", "main")
    page.see("Succeeded", ".page-header")
    assert page.texts("tbody td:nth-child(2)") == ["1.4", "max(1, 5/3)", "0.5"]
    assert page.texts("tbody .badge") == ["Failed"]
    page.see("but got 0.5", "tbody tr:last-child")
    first = daemon.job(daemon.get(f"/v1/{page.view}").json()["jobs"][0])["summary"]["errors"]
    assert number(page.rows("main")[0][2]) == pytest.approx(first["rho"]["l1"], rel=0.01)


def test_a_sweep_shows_its_whole_cost_is_plotted_and_stays_out_of_the_jobs(page, daemon):
    page.expected = r"v1/validate/study .* status of 422"
    alone = daemon.run({"preset": "table1", "grid": {"cells": 20}})
    page.open(daemon, "studies/new?preset=table1")
    page.click("Sweep of values")
    page.paste('[name="pointer"]', "/grid/cells/0")
    page.paste('[name="swept"]', "160, 40, 80")
    page.click("Another setting")
    page.paste('.field:nth-child(3) [name="pointer"]', "/time/end")
    page.paste('.field:nth-child(4) [name="swept"]', "10, 5")
    page.until(lambda: page.texts(".study-cost dd")[:1] == ["6"], "the cost")
    # Each grid takes T/(λh) steps.
    steps = (10 + 5) / (0.9 * 3 / 7) * (160 + 40 + 80) / 2
    assert float(page.texts(".study-cost dd")[1].replace(",", "")) == pytest.approx(steps, rel=0.05)

    page.click("Start", "main")
    page.see("Succeeded", ".page-header")
    table = daemon.get(f"/v1/{page.view}").json()["table"]
    chart = page.chart("L1 of u")
    assert list(chart["series"]) == ["end = 10", "end = 5"]
    assert chart["series"]["end = 10"].tolist() == sorted(
        [row["values"]["/grid/cells/0"], row["summary"]["errors"]["u"]["l1"]] for row in table[::2])
    assert chart["scales"] == ["linear", "logarithmic"]
    page.choose('[name="setting"]', "/time/end")
    assert [len(line) for line in page.chart("L1 of u")["series"].values()] == [2, 2, 2]

    page.open(daemon, "jobs")
    assert page.find(".rows li").get_attribute("data-id") == alone["id"]


def test_a_tolerance_leads_to_its_best_job_and_that_job_s_estimate(page, daemon):
    page.open(daemon, "studies/new?preset=sod")
    page.click("Tolerance")
    page.paste('[name="tolerance"]', "1e-3")
    page.click("Start", "main")
    page.see("Succeeded", ".page-header")
    study = daemon.get(f"/v1/{page.view}").json()
    assert page.chart("Estimated error of rho")["series"]["Tolerance"][:, 1].tolist() == [1e-3] * 2
    shown = [number(row[2]) for row in page.rows('[aria-label="Table"]')]
    assert shown == pytest.approx([row["l1"] for row in study["table"]], rel=0.01)
    page.click("The best job")
    page.see("Estimated errors")
    field, l1, _ = page.rows('[aria-label="Estimated errors"]')[0]
    assert (field, number(l1)) == ("rho", pytest.approx(study["table"][-1]["l1"], rel=0.01))
