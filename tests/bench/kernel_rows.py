"""The rows that time the staggered kernel. "Every cell" means that no equal rows are skipped."""
from measure import Bench
from problems import custom_quadrants, preset
from report import show, show_run

METHOD = "staggered"
MODES: dict[str, list[str]] = {"default": [], "every cell": ["--no-skip"]}


def peak(bench: Bench) -> None:
    """the core's peak arithmetic rate"""
    found = bench.json_from(bench.build / "cweno-bench", "peak")
    show(f"multiply-adds on doubles, {found['isa']}", found["flops"] / 1e9, "GFLOP/s")


def instruction_sets(bench: Bench) -> None:
    """every cell of quadrants at 400² until t = 0.05, by instruction set"""
    names = ["baseline", "avx2", "avx512"]
    widest = bench.json_from(bench.build / "cweno-bench", "peak")["isa"]
    spec = preset("quadrants", 400, METHOD, end=0.05)
    for name in names[:names.index(widest) + 1]:
        show_run(bench.best(bench.solver(spec, "--no-skip", "--isa", name))[0], name)


def staggered(bench: Bench) -> None:
    """quadrants at 400² by the staggered scheme: built in, as expressions and on two threads"""
    spec = preset("quadrants", 400, METHOD)
    for mode, flags in MODES.items():
        plain, given, derived, shared = bench.best(
            bench.solver(spec, *flags),
            bench.solver(custom_quadrants(400, METHOD, True), *flags),
            bench.solver(custom_quadrants(400, METHOD, False), *flags),
            bench.solver(spec, *flags, "--threads", 2))
        show_run(plain, mode)
        show("time of custom with max_speed over this", given.seconds / plain.seconds, "x")
        show("time of custom without max_speed over this", derived.seconds / plain.seconds, "x")
        show("speed of two threads over one", plain.seconds / shared.seconds, "x")


def large(bench: Bench) -> None:
    """every cell of quadrants at 2048² until t = 0.004"""
    # So early, nearly all of the grid is constant: skipping it would flatter the large grid.
    runs = bench.best(bench.solver(preset("quadrants", 400, METHOD), "--no-skip"),
                      bench.solver(preset("quadrants", 2048, METHOD, end=0.004), "--no-skip"))
    for run in runs:
        show_run(run)
    show("rate at 2048² over that at 400²", runs[1].rate / runs[0].rate, "x")
