"""The service's answers against the paper's tables and exact solutions."""

import numpy
import pytest

import accuracy
import exact_solutions as exact

ROWS = accuracy.paper_rows()
CUSTOM_SOD = {
    "equation": {
        "type": "custom",
        "variables": ["rho", "m", "E"],
        "define": {"u": "m/rho", "p": "0.4*(E - m*u/2)"},
        "flux_x": ["m", "m*u + p", "(E + p)*u"],
    },
    "grid": {"x": [0, 1], "cells": [400]},
    "initial": {"rho": "x < 0.5 ? 1 : 0.125", "m": 0, "E": "x < 0.5 ? 2.5 : 0.25"},
    "time": {"end": 0.16},
}


def test_the_references_are_whole():
    assert len(ROWS) == 38
    # Sod's star state, as given in the textbooks.
    star = exact.star_state((1, 0, 1), (0.125, 0, 0.1))
    assert star == pytest.approx((0.30313, 0.92745), abs=1e-5)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"table{row.table}-{row.cells}")
def test_a_row_of_the_paper(daemon, row):
    job, l1, linf = accuracy.measure_row(daemon, row)
    finest = row.cells == max(other.cells for other in ROWS if other.table == row.table)
    assert l1 == pytest.approx(row.l1, rel=0.01 if finest else 0.08)
    reported = job["summary"]["point_errors"]["u"]
    assert (reported["l1"], reported["linf"]) == pytest.approx((l1, linf), rel=1e-4)
    # The coarsest rows have errors that a user should be told of.
    solution = exact.table_solution(row.table, row.cells)
    spread = abs(solution - solution.mean()).mean() * (1 if row.table >= 5 else 2)
    assert [warning for warning in job["warnings"]
            if row.l1 < 0.05 * spread or "does not resolve" not in warning] == []


@pytest.mark.parametrize("tube", accuracy.TUBES, ids=lambda tube: tube.spec["preset"])
def test_a_tube_with_default_settings(daemon, tube):
    job, error, variation = accuracy.measure_tube(daemon, tube)
    assert error <= 1.1 * tube.target
    assert variation <= 1.03
    assert job["summary"]["errors"][tube.field]["l1"] == pytest.approx(error, rel=0.01)
    fields = daemon.result(job)
    if tube.field == "rho":
        assert fields["rho"].min() > 0 and fields["p"].min() > 0
    else:
        assert fields["h"].min() >= 0


@pytest.mark.parametrize("cells", accuracy.VORTEX_TARGETS)
def test_the_vortex(daemon, cells):
    job, error = accuracy.measure_vortex(daemon, cells)
    assert error <= 1.1 * accuracy.VORTEX_TARGETS[cells]
    assert job["summary"]["errors"]["rho"]["l1"] / 20 ** 2 == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize("preset", ["sod", "sod-paper"])
def test_the_central_weight_drops_only_at_waves(daemon, preset):
    weight, x = daemon.weights(daemon.run({"preset": preset}))["center"], exact.centres(400)
    assert weight[(x < 0.2) | (x > 0.9)] == pytest.approx(0.5, abs=1e-6)
    shock = 0.5 + 1.75216 * 0.16
    assert weight[abs(x - shock) < 0.01].min() < 0.05


def test_euler_as_a_custom_law_matches_the_built_in(daemon):
    built_in = accuracy.TUBES[0]
    _, error, _ = accuracy.measure_tube(daemon, built_in._replace(spec=CUSTOM_SOD))
    assert error == pytest.approx(accuracy.measure_tube(daemon, built_in)[1], rel=0.2)


def test_the_buckley_leverett_front(daemon):
    q = daemon.result(daemon.run({"preset": "buckley-leverett"}))["q"]
    behind_the_shock = 3 ** -0.5
    assert exact.centres(400)[q > behind_the_shock / 2].max() == pytest.approx(0.646, abs=0.01)


def test_woodward_colella_conserves_mass_and_energy(daemon):
    job = daemon.run({"preset": "woodward-colella", "grid": {"cells": 400}})
    first, last = daemon.result(job, frame=0), daemon.result(job)
    assert first["E"].mean() == pytest.approx((100 + 0.008 + 10) / 0.4)
    for name in ("rho", "E"):
        assert last[name].sum() == pytest.approx(first[name].sum(), rel=1e-12)
    assert last["rho"].min() > 0 and last["p"].min() > 0


def test_a_point_blast_stays_positive_and_symmetric(daemon):
    job = daemon.run({"preset": "point-blast", "grid": {"cells": 80}, "output": {"frames": 4}})
    start = daemon.result(job, frame=0)["p"]
    assert start.max() / start.min() == pytest.approx(1e9)
    for frame in range(1, 5):
        fields = daemon.result(job, frame=frame)
        for field in (fields["rho"], fields["p"]):
            assert field.min() > 0
            for image in (field.T, field[::-1], field[:, ::-1]):
                numpy.testing.assert_allclose(image, field, rtol=0, atol=1e-10 * field.max())
    assert fields["rho"].max() > 2
