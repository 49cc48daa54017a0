"""The man page, as `man` shows it, says all that --help does."""

import os
import re
import subprocess

from harness import BUILD, run_program


def test_the_man_page_holds_every_commands_help():
    shown = subprocess.run(["man", "--warnings", "--local-file", BUILD / "cweno.1"], check=True,
                           env={**os.environ, "MANWIDTH": "1000", "LC_ALL": "C"},
                           capture_output=True, text=True)
    assert shown.stderr == ""
    page = " ".join(shown.stdout.split())
    assert run_program("--version").stdout.strip() in page

    commands = re.findall(r"^  ([a-z]+) ", run_program("--help").stdout, re.M)
    assert {"serve", "run"} <= set(commands)
    for command in commands:
        usage = run_program(command, "--help").stdout.removeprefix("Usage: ")
        assert " ".join(usage.split()) in page
