# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the manual's sh and python blocks, a page at a time, and follows its links.

Blocks marked console need a device or a cluster, and the results page takes minutes.
"""

import re
from pathlib import Path

import pytest
from gnuradio import uep
from support import ROOT, cli_here, program, slow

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


def runnable(page):
    blocks = BLOCK.findall(page.read_text())
    return [(kind, text) for kind, text in blocks if kind in ("sh", "python", "yaml", "json")]


def run_shell(text):
    """A block of plain gr_uep commands runs in this process, which spares an interpreter each."""
    for real, quick in STAND_INS.items():
        text = text.replace(real, quick)
    if all(commands := list(map(PLAIN_COMMAND.fullmatch, text.splitlines()))):
        for command in commands:
            cli_here(command[1])
    else:
        program("bash", "-euc", text)


@pytest.mark.parametrize(
    "page",
    [
        slow(page) if page.stem in ("simulation", "targets") else page
        for page in PAGES
        if runnable(page) and page.stem != "results"
    ],
    ids=lambda p: p.stem,
)
def test_blocks_run(page):
    Path("examples").symlink_to(ROOT / "examples")
    for kind, text in runnable(page):
        if kind == "sh":
            run_shell(text)
        elif kind == "python":
            exec(text, {"__name__": "__main__"})
        else:
            Path(f"block.{kind}").write_text(text)
            assert (uep.design if kind == "yaml" else uep.load)(f"block.{kind}").id_of("brake") > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
