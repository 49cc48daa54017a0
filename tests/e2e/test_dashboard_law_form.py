"""Writing a problem by the editor's form."""

import json
import re

import numpy
import pytest
from selenium.webdriver.common.keys import Keys

from dashboard_helpers import VOLUME, shown_job, value_at
from harness import ROOT, job_path

pytestmark = pytest.mark.browser

SPEC = 'textarea[aria-label="Spec as JSON"]'
REFUSED_SPEC = r"v1/validate .* status of (400|422)"


def field(pointer):
    return f'[name="{pointer}"]'


def typed_spec(page):
    return json.loads(page.find(SPEC).get_property("value"))


def equations(page):
    return page.script("""return [...document.querySelectorAll(".equation math")]
        .map((line) => line.textContent)""")


def labels(page):
    return page.texts('[aria-label="The problem"] .field > span')


def test_a_new_law_is_written_by_the_form_alone_and_survives_a_reload(page, daemon):
    page.expected = REFUSED_SPEC
    page.open(daemon, "new")
    page.type(field("/equation/variables"), "p, v" + Keys.TAB)
    page.type(field("/parameters"), "c" + Keys.ENTER)
    for pointer, text in {
        "/parameters/c": "2", "/equation/flux_x/0": "c^2*v", "/equation/flux_x/1": "p",
        "/equation/source/0": "-p", "/equation/source/1": "-v",
        "/initial/p": "np.exp(-x**2/0.1)", "/grid/x/0": "-3", "/grid/x/1": "3",
        "/grid/cells/0": "1000",
    }.items():
        page.paste(field(pointer), text)
    page.see("Ready to run")
    lines = ["∂tp+∂x(c2v)=−p", "∂tv+∂xp=−v", "c=2"]
    page.until(lambda: equations(page) == lines, "the law")
    page.until(lambda: page.chart("p at t = 0")["x"] == [-3, 3], "the preview")
    x, p = page.chart("p at t = 0")["series"]["p"].T
    assert p == pytest.approx(numpy.exp(-x**2 / 0.1), abs=1e-3)
    assert "vmax" not in page.texts("main")[0] and "q" not in typed_spec(page)["initial"]

    page.driver.refresh()
    page.see("Ready to run")
    assert page.find(field("/equation/flux_x/0")).get_property("value") == "c^2*v"
    page.click("Run")
    shown_job(page, daemon)
    page.see("t = 0.5", ".timeline")
    # The pulse splits in two, which travel at c and decay as exp(-t).
    pressure = page.chart("p")["series"]["computed"]
    assert value_at(pressure, [-1, 0, 1]) == pytest.approx(
        numpy.exp(-0.5) / 2 * numpy.array([1, 0, 1]), abs=2e-3)
    assert equations(page) == lines

    page.open(daemon, "new")
    page.until(lambda: "Flux of q" in labels(page), "a fresh start")


def test_fields_follow_names_and_dimensions(page, daemon):
    page.expected = REFUSED_SPEC
    page.open(daemon, "new")
    page.type(field("/equation/variables"), "a, q, b" + Keys.TAB)
    page.type(field("/equation/variables"), "a, rho" + Keys.TAB)
    page.choose(field("/grid/y"), "2")
    spec = typed_spec(page)
    assert spec["equation"] == {"type": "custom", "variables": ["a", "rho"],
                                "flux_x": [0, "vmax*rho*(1 - rho)"], "flux_y": [0, 0]}
    assert spec["initial"] == {"a": 0, "rho": "x < 0 ? 1 : 0"}
    page.find(".preview .map canvas")

    del spec["parameters"]
    page.paste(SPEC, json.dumps({"time": {"end": -1}, **{k: spec[k] for k in spec if k != "time"},
                                 "nme": 1}, indent=0))
    page.see("vmax", ".field .fault")
    assert "Parameter vmax" not in labels(page) and page.all(".preview.outdated")
    lines = [int(text.split()[1]) for text in page.texts(".faults button")]
    assert len(lines) == 3 and lines == sorted(lines)


def test_a_diffusing_law_in_three_dimensions_is_written_by_the_form(page, daemon):
    page.expected = REFUSED_SPEC
    page.open(daemon, "new")
    page.choose(field("/grid/y"), "3")
    for pointer, text in {
        "/equation/flux_x/0": "0", "/equation/flux_z/0": "-vmax*diff(q, z)/4",
        "/equation/diffusion/0": "0.25", "/initial/q": "cos(pi*z)", "/grid/z/0": "0",
        "/grid/cells/0": "4", "/grid/cells/1": "5", "/grid/cells/2": "16", "/time/end": "0.1",
    }.items():
        page.paste(field(pointer), text)
    page.choose(field("/boundary"), "wall")
    page.type(field("/equation/variables"), "c" + Keys.TAB)
    lines = ["∂tc+∂z(−vmax⋅∂zc/4)=∇⋅(0.25∇c)", "vmax=1"]
    page.until(lambda: equations(page) == lines, "the law")
    page.see("c at t = 0, z = 0.5313", ".preview")
    page.click("Run")
    mode = daemon.result(shown_job(page, daemon), values="points")["c"]
    z = (numpy.arange(16) + 0.5) / 16
    assert mode.shape == (16, 5, 4)
    assert mode[:, 2, 1] == pytest.approx(numpy.exp(-numpy.pi**2 / 20) * numpy.cos(numpy.pi * z),
                                          abs=1e-3)

    page.click("Edit and run again")
    page.choose(field("/grid/y"), "1")
    page.see("Ready to run")
    spec = typed_spec(page)
    assert spec["grid"] == {"x": [-1, 1], "cells": [4]} and "flux_z" not in spec["equation"]


def test_viscosity_and_tracers_are_given_by_the_form(page, daemon):
    page.expected = REFUSED_SPEC
    page.open(daemon, "new")
    # Sod's tube without its exact solution, which holds for no viscous gas.
    page.paste(SPEC, json.dumps({
        "equation": {"type": "euler"}, "grid": {"x": [0, 1], "cells": [400]}, "time": {"end": 0.16},
        "initial": {"rho": "x < 0.5 ? 1 : 0.125", "u": 0, "p": "x < 0.5 ? 1 : 0.1"}}))
    page.paste(field("/equation/viscosity"), "0.001")
    page.paste(field("/equation/prandtl"), "0.75")
    page.choose(field("/boundary"), "no_slip")
    page.paste(field("/grid/cells/0"), "50")
    page.type(field("/equation/tracers"), "dye, ink" + Keys.TAB)
    page.paste(field("/initial/ink"), "x < 0.5")
    page.type(field("/equation/tracers"), "ink" + Keys.TAB)
    page.type(field("/equation/tracers"), "c" + Keys.TAB)
    page.until(lambda: "∂t(ρc)+∂x(ρcu)=0" in equations(page), "the tracer")
    assert {"∂t(ρu)+∂x(ρu2+p)=ex⋅(∇⋅τ)", "μ=0.001", "Pr=0.75"} < set(equations(page))
    page.click("Run")
    spec = shown_job(page, daemon)["spec"]
    assert (spec["equation"]["tracers"], spec["initial"]["c"]) == (["c"], "x < 0.5")
    assert "no_slip" in json.dumps(spec["boundary"])
    page.click("c", ".solution")
    # The tracer's front is the contact, which moves at 0.927.
    front = page.chart("Concentration of c")["series"]["computed"]
    assert value_at(front, [0.55, 0.75]) == pytest.approx([1, 0], abs=0.02)
    page.click("rho_c", '[aria-label="History"]')
    page.chart("Total of rho_c")


@pytest.mark.parametrize("spec, lines", [
    ({"equation": {"type": "advection", "velocity": ["2*a"], "form": "transport"},
      "parameters": {"a": 1}, "initial": {"u": 1}}, ["∂tu+a1∂xu=0", "a1=2a", "a=1"]),
    ({"equation": {"type": "shallow_water", "bottom": "x/9", "chezy": 40},
      "initial": {"h": 1, "u": 0}}, ["∂t(hu)+∂x(hu2+gh2/2)=−gh∂xb−gu⋅abs(u)/C2", "b=x/9"]),
    ({"equation": "euler", "grid": {"x": [0, 1], "cells": 10, "geometry": "spherical"},
      "initial": {"rho": 1, "u": 0, "p": 1}}, ["∂t(ρu)+∂x(x2(ρu2+p))/x2=2p/x"]),
    ({"equation": {"type": "mhd", "source": {"By": "t"}, "diffusion": {"Bz": 0.1}},
      "initial": {"rho": 1, "p": 1, **dict.fromkeys(["u", "v", "w", "Bx", "By", "Bz"], 0)}},
     ["∂t(ρv)+∂x(ρuv−BxBy)=0", "∂tBx=0", "∂tBy+∂x(uBy−vBx)=t", "∂tBz+∂x(uBz−wBx)=∇⋅(0.1∇Bz)"]),
], ids=["transport", "river", "sphere", "mhd"])
def test_a_built_in_law_is_shown_with_all_its_terms(page, daemon, spec, lines):
    page.open(daemon, "new")
    page.paste(SPEC, json.dumps({"grid": {"x": [0, 1], "cells": 10}, "time": {"end": 1}, **spec}))
    page.until(lambda: set(lines) <= set(equations(page)), "the law")


def test_it_opens_a_spec_and_a_table_of_data(page, daemon, tmp_path):
    def open_file(name, content):
        (tmp_path / name).write_bytes(content)
        page.find("[type=file]").send_keys(str(tmp_path / name))

    plane = {"equation": "burgers", "grid": {"x": [0, 3], "y": [-1, 1], "cells": [12, 10]},
             "initial": {"u": "x + 10*y"}, "time": {"end": 0.01}}
    job = daemon.run(plane)
    page.open(daemon, "new")
    other = {**plane, "grid": {"x": [0, 1], "y": [0, 1], "cells": 20}, "initial": {"u": 1}}
    open_file("spec.json", json.dumps(other).encode("utf-16"))
    page.until(lambda: equations(page) == ["∂tu+∂x(u2/2)+∂y(u2/2)=0"], "the spec")
    for content, words in [(b"x;y;u\n0;0;1\n1;0;0,5\n", "Line 3 has “0,5”"),
                           (b"x,y,u\n0,0,1\n1,0,1\n5,0,1\n", "equal steps"),
                           (b"0,0,1\n1,0,1\n", "name the columns")]:
        open_file("bad.csv", content)
        page.see(words, ".toast")
    assert typed_spec(page) == other
    open_file("start.csv", daemon.get(job_path(job, "result.csv")).body)
    page.see("Took u on 12 × 10 cells", ".toast")
    assert typed_spec(page)["grid"] == plane["grid"]
    assert numpy.array_equal(typed_spec(page)["initial"]["u"], daemon.result(job)["u"])

    job = daemon.run(VOLUME)
    table = daemon.get(job_path(job, "result.csv")).body
    open_file("volume.csv", table)
    page.see("has a column z, and the problem is in 2D", ".toast")
    open_file("spec.json", json.dumps({**VOLUME, "grid": {**other["grid"], "z": [0, 1]}}).encode())
    page.see("z = ", ".preview")
    open_file("volume.csv", table)
    page.see("Took u on 8 × 5 × 10 cells", ".toast")
    assert typed_spec(page)["grid"] == VOLUME["grid"]
    assert numpy.array_equal(typed_spec(page)["initial"]["u"], daemon.result(job)["u"])


def test_the_listed_functions_are_the_manuals_and_the_solvers(page, daemon):
    page.open(daemon, "new")
    page.click("Functions and operators")
    forms = page.texts(".functions code")
    names = dict.fromkeys(["a", "b", "c", "low", "high", "seed", "size"], 1)
    page.leave()
    for form in forms:
        daemon.post("/v1/validate", {
            "equation": "burgers", "grid": {"x": [0, 1], "y": [0, 1], "z": [0, 1], "cells": 4},
            "parameters": names, "initial": {"u": f"0 ? ({form}) : 1"}, "time": {"end": 1},
        }).expect(200)
    table = (ROOT / "docs/expressions.md").read_text().partition("## Functions")[2]
    documented = re.findall(r"`([a-z]\w+)[(`]", table.partition("| Other spellings")[0])
    assert set(documented) - {"ln"} == {form.partition("(")[0] for form in forms if "(" in form}


def test_typesetting_keeps_the_meaning(page, daemon):
    flux = "a/2*rho_0*u^-2^a*-1 + sin(u)^2 - (u - a)^(1/3)*0"
    job = daemon.run({"grid": {"x": [0, 1], "cells": 10},
                      "equation": {"type": "custom", "variables": ["u"], "flux_x": flux},
                      "parameters": {"a": 1, "rho_0": 1}, "initial": {"u": 2}, "time": {"end": 1}})
    page.open(daemon, f"jobs/{job['id']}")
    page.find(".equation")
    marked = page.script("""const flat = (node) => node.localName === "msup"
        ? `${flat(node.children[0])}^{${flat(node.children[1])}}`
        : node.children.length ? [...node.children].map(flat).join("") : node.textContent;
        return flat(document.querySelector(".equation math"))""")
    assert marked == "∂tu+∂x(a/2⋅ρ0u^{−2^{a}}⋅−1+sin(u)^{2}−(u−a)^{(1/3)}⋅0)=0"


def test_the_method_is_chosen_and_the_job_says_which_ran(page, daemon):
    page.open(daemon, "new?preset=sod-paper")
    page.choose(field("/scheme/method"), "semi_discrete")
    page.until(lambda: not page.all(field("/scheme/weights")), "the weights to go")
    page.see("The semi-discrete method was asked for", ".report")
    page.click("Run")
    job = shown_job(page, daemon)
    assert job["spec"]["scheme"] == {"method": "semi_discrete"}
    page.see("Semi-discrete", '[aria-label="Run"]')
