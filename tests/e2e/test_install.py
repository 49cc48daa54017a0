"""What `cmake --install` and the .deb deliver, used with the checkout and its build gone."""

import os
import re
import shlex
import shutil
import subprocess

import numpy
import pytest

from harness import ROOT, Daemon, job_path

pytestmark = pytest.mark.install


def run(*command, env=None, **options):
    done = subprocess.run(list(map(str, command)), env={**os.environ, **(env or {})},
                          capture_output=True, text=True, timeout=1800, **options)
    assert done.returncode == 0, f"{command}:\n{done.stdout}{done.stderr}"
    return done.stdout


def clone_working_tree(folder):
    """Goes through a repository of its own, so that changes not yet committed are tested too."""
    origin, checkout = folder / "origin.git", folder / "checkout"
    git = ["git", f"--git-dir={origin}", f"--work-tree={ROOT}"]
    run("git", "init", "--bare", origin)
    run(*git, "add", "--all", cwd=ROOT)
    run(*git, "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "Test",
        "--no-gpg-sign", "--no-verify")
    run("git", "clone", origin.as_uri(), checkout)
    shutil.rmtree(origin)
    return checkout


@pytest.fixture(scope="module")
def delivered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    checkout = clone_working_tree(folder)
    build = checkout / "build"
    run("cmake", "-B", build, "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON", "-G", "Ninja",
        "-DCMAKE_C_FLAGS_RELEASE=-Og", cwd=checkout)  # quicker to compile
    run("cmake", "--build", build)
    run("cmake", "--install", build, "--prefix", folder / "before the move")
    (folder / "before the move").rename(folder / "cmake")
    run("cpack", cwd=build)
    [package] = build.glob("cweno_*.deb")
    shutil.move(package, folder / "cweno.deb")
    run("dpkg-deb", "--extract", folder / "cweno.deb", folder / "deb")
    shutil.rmtree(checkout)
    return folder


@pytest.fixture(params=["cmake", "deb/usr"])
def prefix(request, delivered):
    return delivered / request.param


def library_folder(prefix):
    [library] = prefix.rglob("libcweno.so")
    return library.parent


def check_traffic(output):
    x, q = numpy.loadtxt(output.splitlines(), unpack=True)
    assert len(x) == 400
    assert abs(q - numpy.clip(0.5 - x, 0, 1)).mean() < 0.0025


def test_the_program_solves_sod(prefix, tmp_path):
    with Daemon(tmp_path, program=prefix / "bin/cweno") as daemon:
        job = daemon.run({"preset": "sod"})
        result = daemon.get(job_path(job, "result")).expect(200).json()
        assert "<html" in daemon.get("/").expect(200).text
    # The exact density on either side of the contact.
    density = numpy.interp([0.56, 0.76], result["x"], result["fields"]["rho"])
    assert density == pytest.approx([0.42632, 0.26557], abs=0.003)


def test_the_example_builds_through_pkg_config(prefix, tmp_path):
    libraries = library_folder(prefix)
    flags = run("pkg-config", "--cflags", "--libs", "cweno",
                env={"PKG_CONFIG_LIBDIR": str(libraries / "pkgconfig")})
    source = prefix / "share/doc/cweno/examples/traffic.c"
    assert len(source.read_text().splitlines()) <= 30
    run("cc", "-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", source, *shlex.split(flags),
        "-o", tmp_path / "traffic")
    check_traffic(run(tmp_path / "traffic", env={"LD_LIBRARY_PATH": str(libraries)}))


def test_the_example_builds_through_the_cmake_package(prefix, tmp_path):
    run("cmake", "-S", prefix / "share/doc/cweno/examples", "-B", tmp_path, "-G", "Ninja",
        f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    check_traffic(run(tmp_path / "traffic"))


def test_the_library_exports_exactly_its_header(delivered):
    prefix = delivered / "cmake"
    header = run("cc", "-E", "-P", prefix / "include/cweno.h")
    declared = set(re.findall(r"^(?!typedef).*?\b(cweno_\w+)\(", header, re.M))
    symbols = run("nm", "-D", "--defined-only", library_folder(prefix) / "libcweno.so")
    assert {line.split()[-1] for line in symbols.splitlines()} == declared


def test_man_finds_the_page(prefix):
    assert "cweno serve" in run("man", "-M", prefix / "share/man", "cweno")


def test_the_package_depends_on_every_library_that_it_links(delivered):
    depends = run("dpkg-deb", "--field", delivered / "cweno.deb", "Depends")
    names = [each.split()[0] for each in re.split(r"[,|]", depends)]
    installed = [name for name in names
                 if subprocess.run(["dpkg", "-s", name], capture_output=True).returncode == 0]
    provided = {os.path.basename(path) for path in run("dpkg", "-L", *installed).splitlines()}
    prefix = delivered / "deb/usr"
    headers = run("objdump", "-p", prefix / "bin/cweno", library_folder(prefix) / "libcweno.so")
    needed = set(re.findall(r"NEEDED\s+(\S+)", headers))
    assert needed and needed <= provided
    assert "DejaVuSans.ttf" in provided
    assert "RUNPATH" not in headers


def test_an_upgrade_restarts_the_service(delivered):
    assert "try-restart cweno.service" in run("dpkg-deb", "-I", delivered / "cweno.deb", "postinst")


def test_the_unit_starts_the_daemon(delivered, tmp_path):
    """Runs what the unit would, with its environment, and its folders moved to a scratch one."""
    prefix = delivered / "deb/usr"
    unit = (prefix / "lib/systemd/system/cweno.service").read_text()
    settings = dict(re.findall(r"^(\w+)=(.*)$", re.sub("%[SC]", str(tmp_path), unit), re.M))
    program, command, *flags = settings["ExecStart"].split()
    assert command == "serve"
    env = dict(each.split("=", 1) for each in settings["Environment"].split())
    with Daemon(tmp_path / "run", *flags, env=env, program=prefix / "bin" / program) as daemon:
        daemon.run({"preset": "sod"})
    assert list((tmp_path / settings["StateDirectory"]).iterdir())
