"""Runs the examples in README.md and docs/, and follows their links.

A page's `sh` blocks that hold curl, and its `python` blocks, run in order in one folder against a
fresh daemon. Variables carry over from block to block. A request may be refused only where the
section around it names the status."""

import os
import re
import subprocess
import sys
from collections import namedtuple
from unittest import mock

import pytest

from harness import PROGRAM, ROOT, TIMEOUT, environment

PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
INSTALLED = "README.md", "docs", "examples"  # as cmake/Install.cmake has them
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.M | re.S)
HEADING = re.compile(r"^#+ (.*)$", re.M)
Example = namedtuple("Example", "language code line section")


def prose(text):
    """The text with its code blocks blanked, so that positions stay."""
    return FENCE.sub(lambda block: " " * len(block[0]), text)


def examples(page):
    text = page.read_text()
    cuts = [0, *(heading.start() for heading in HEADING.finditer(prose(text))), len(text)]
    for block in FENCE.finditer(text):
        indent, language, code = block.groups()
        if language == "python" or (language in ("sh", "bash") and "curl" in code):
            start = max(cut for cut in cuts if cut <= block.start())
            end = min(cut for cut in cuts if cut >= block.end())
            yield Example(language, re.sub(f"(?m)^{indent}", "", code),
                          text.count("\n", 0, block.start()) + 1, text[start:end])


def run_shell(code, where, saved):
    script = f'set -a -e -o pipefail\n{code}\nenv -0 >"$1"'
    done = subprocess.run(["bash", "-c", script, where, saved], stdin=subprocess.DEVNULL,
                          capture_output=True, timeout=TIMEOUT)
    assert done.returncode == 0, f"{where}:\n{code}\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
    os.environ.update(each.split("=", 1) for each in saved.read_text().split("\0") if each)


def refusals(log):
    return set(re.findall(r" ([45]\d\d) bytes=", log))


def page_name(page):
    return page.name


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    """An empty folder in which `cweno`, `build/cweno` and `python3` are the right programs."""
    programs = tmp_path / "work/build"
    programs.mkdir(parents=True)
    (programs / "cweno").symlink_to(PROGRAM)
    (programs / "python3").symlink_to(sys.executable)
    monkeypatch.chdir(programs.parent)
    extra = {"PATH": f"{programs}:{os.environ['PATH']}", "MPLBACKEND": "agg", "no_proxy": "*"}
    with mock.patch.dict(os.environ, environment(extra), clear=True):
        yield


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=page_name)
def test_examples_run(page, start_daemon, workplace, tmp_path):
    daemon = start_daemon()
    names = {"__name__": "__main__"}
    for example in examples(page):
        code = re.sub(r"(localhost|127\.0\.0\.1):8080", f"127.0.0.1:{daemon.port}", example.code)
        where, earlier = f"{page.name}:{example.line}", len(daemon.log)
        if example.language == "python":
            exec(compile("\n" * example.line + code, page, "exec"), names)
        else:
            run_shell(code, where, tmp_path / "variables")
        daemon.get("/v1/presets")  # by now the example's last request is in the log
        log = daemon.log[earlier:]
        assert not {status for status in refusals(log) if status not in example.section}, (
            f"{where} was refused:\n{log}")


def test_a_refused_example_would_be_noticed(start_daemon):
    daemon = start_daemon()
    daemon.post("/v1/jobs", {"preset": "no such"})
    daemon.stop()
    assert refusals(daemon.log) == {"422"}


def test_the_readme_has_examples():
    assert any(examples(ROOT / "README.md"))


def anchors(page):
    titles = HEADING.findall(prose(page.read_text()))
    return {re.sub(r"[^\w\- ]", "", title.strip().lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_resolve(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page.read_text()))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", text):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert target.resolve().relative_to(ROOT).parts[0] in INSTALLED, link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_links_every_page():
    readme = (ROOT / "README.md").read_text()
    assert not [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name}" not in readme]
