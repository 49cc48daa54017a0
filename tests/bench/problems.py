"""The presets that are compared with other solvers, and the specs that run them."""
import dataclasses
from typing import Any, Optional

Spec = dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Problem:
    dimensions: int
    cells: int  # where the search for the errors starts; with none, the one grid that is timed
    errors: tuple[float, ...] = ()
    fine_cells: Optional[int] = None  # of our own fine solution, where there is no exact one


PROBLEMS = {
    "quadrants": Problem(2, 96, (5e-3,), fine_cells=1200),
    "vortex": Problem(2, 48, (1e-5, 1e-6)),
    "shu-osher": Problem(1, 400, (3.3e-3,), fine_cells=25600),
    "sod": Problem(1, 800, (1e-4,)),
    "blast-3d": Problem(3, 64),
    "orszag-tang": Problem(2, 256),
}


def preset(name: str, cells: int, method: str = "auto", end: Optional[float] = None) -> Spec:
    spec: Spec = {"preset": name, "grid": {"cells": cells}, "scheme": {"method": method},
                  "output": {"frames": 1, "estimate": False}}
    return spec if end is None else {**spec, "time": {"end": end}}


def custom_quadrants(cells: int, method: str, with_max_speed: bool) -> Spec:
    """The preset, with Euler's equations written as expressions."""
    equation: Spec = {
        "type": "custom",
        "variables": ["rho", "mx", "my", "E"],
        "define": {"u": "mx/rho", "v": "my/rho", "p": "0.4*(E - 0.5*rho*(u^2 + v^2))"},
        "flux_x": ["mx", "mx*u + p", "my*u", "(E + p)*u"],
        "flux_y": ["my", "mx*v", "my*v + p", "(E + p)*v"],
        "positive": ["rho", "p"],
    }
    if with_max_speed:
        equation["max_speed"] = [f"abs({speed}) + sqrt(1.4*p/rho)" for speed in "uv"]
    rho = "(y > 0.5 ? (x > 0.5 ? 1.5 : 0.5323) : (x > 0.5 ? 0.5323 : 0.138))"
    p = "(y > 0.5 ? (x > 0.5 ? 1.5 : 0.3) : (x > 0.5 ? 0.3 : 0.029))"
    u, v = "(x > 0.5 ? 0 : 1.206)", "(y > 0.5 ? 0 : 1.206)"
    initial = {"rho": rho, "mx": f"{rho}*{u}", "my": f"{rho}*{v}",
               "E": f"{p}/0.4 + {rho}*({u}^2 + {v}^2)/2"}
    return {**preset("quadrants", cells, method), "equation": equation, "initial": initial}
