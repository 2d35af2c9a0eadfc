# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the manual's sh and python blocks, a page at a time, and follows its links.

A text block that follows one must be part of what that prints, but for its numbers. Blocks marked
console need a device or a cluster.
"""

import io
import re
from contextlib import redirect_stdout
from itertools import pairwise
from pathlib import Path

import pytest
from gnuradio import uep
from support import ROOT, cli_here, program

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PLAIN_COMMAND = re.compile(r"gr_uep ([\w ./:,-]+)")
# Other tests run the first three in full: test_sweeps, the suite itself, and test_grc.
STAND_INS = {
    "./run.sh gr_uep reproduce": "gr_uep reproduce --help",
    "./run.sh pytest": "pytest --version",
    "./run.sh gnuradio-companion": "test -f",
    "./run.sh ": "",
}
# The results page takes minutes as it stands, so it gets a smaller large code and rougher sweeps.
SMALLER_RESULTS = {
    '"examples/specs/dense45.yml"': """{"length": 45, "levels": [
        {"name": "routine", "size": 64, "corrects": 5},
        {"name": "critical", "size": 4, "corrects": 9}]}""",
    "--esn0 0:18:0.5": "--esn0 0:18:9 --samples 4",
}


def runnable(page):
    """Each block, with the text block that follows it in the same section."""
    found = []
    for section in re.split(r"^##+ ", page.read_text(), flags=re.MULTILINE):
        for (kind, text), (next_kind, shown) in pairwise([*BLOCK.findall(section), ("", "")]):
            if kind in ("sh", "python", "yaml", "json"):
                found.append((kind, text, shown * (next_kind == "text")))
    return found


def replaced(text, stand_ins):
    for real, quick in stand_ins.items():
        text = text.replace(real, quick)
    return text


def run_shell(text):
    """A block of plain gr_uep commands runs in this process, which spares an interpreter each."""
    text = replaced(text, STAND_INS)
    if all(commands := list(map(PLAIN_COMMAND.fullmatch, text.splitlines()))):
        runs = [cli_here(command[1]) for command in commands]
    else:
        runs = [program("bash", "-euc", text)]
    return "".join(done.stdout + done.stderr for done in runs)


def without_numbers(text):
    return " ".join(re.sub(r"(?<![\w.])\d[\d.]*(?!\w)", "#", text).split())


@pytest.mark.filterwarnings("ignore:.*were unreadable")
@pytest.mark.parametrize("page", list(filter(runnable, PAGES)), ids=lambda page: page.stem)
def test_blocks_run(page):
    Path("examples").symlink_to(ROOT / "examples")
    for kind, text, shown in runnable(page):
        text = replaced(text, SMALLER_RESULTS) if page.stem == "results" else text
        with redirect_stdout(io.StringIO()) as printed:
            if kind == "sh":
                print(run_shell(text))
            elif kind == "python":
                exec(text, {"__name__": "__main__"})
            else:
                Path(f"block.{kind}").write_text(text)
                assert "brake" in (uep.design if kind == "yaml" else uep.load)(f"block.{kind}")
        for line in shown.splitlines():
            assert without_numbers(line.removesuffix("...}")) in without_numbers(printed.getvalue())


def test_the_tutorial_shows_its_spreadsheet():
    page = (ROOT / "docs/tutorial.md").read_text().replace(" ", "")
    for row in (ROOT / "examples/specs/robot.csv").read_text().splitlines():
        assert f"|{row.replace(',', '|')}|" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub("[^\\w-]", "", heading.lower().replace(" ", "-")) for heading in headings
            ]
