# SPDX-License-Identifier: GPL-3.0-or-later
"""Folders depend on each other one way, as docs/architecture.md lists them."""

import ast
import re

import pytest
from support import NATIVE, ROOT, program


def listed(parent):
    page = (ROOT / "docs/architecture.md").read_text()
    rows = re.findall(rf"^\| `{parent}/([\w/]+)` \|.*\|(.*)\|$", page, re.MULTILINE)
    return {folder: {folder, *re.findall(r"`([\w/]+)`", uses)} for folder, uses in rows}


MAY_USE, MAY_IMPORT = listed("lib"), listed("uep")
PACKAGE = ROOT / "python/uep"
HELPERS = {"errors", "progress", "running", "units", "uep_python"}
OBJECTS = NATIVE.parents[1] / "lib/CMakeFiles/uep-core.dir"


def sources(folder):
    return [path for path in (ROOT / "lib" / folder).rglob("*") if path.is_file()]


def symbols(folder, *options):
    built = [*OBJECTS.glob(f"Unity/unity_{folder}_*.o")]
    built += [
        OBJECTS / f"{path.relative_to(ROOT / 'lib')}.o"
        for path in sources(folder)
        if "foreach_target" in path.read_text()
    ]
    lines = program("nm", "--portability", "--extern-only", *options, *built).stdout.splitlines()
    return {line.split()[0] for line in lines if line.split()[1:2] in (["T"], ["U"])}


def test_every_folder_is_listed_after_those_it_may_use():
    assert set(MAY_USE) == {path.name for path in (ROOT / "lib").iterdir() if path.is_dir()}
    assert {PACKAGE / folder for folder in MAY_IMPORT} == {
        path.parent for path in PACKAGE.glob("*/**/*.py")
    }
    for table in (MAY_USE, MAY_IMPORT):
        for place, uses in enumerate(table.values()):
            assert uses <= set(list(table)[: place + 1])


def imported_by(path):
    """The folders and top-level modules that a file imports from, even inside a function."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not re.search(r"gnuradio(\.| import .*)uep", ast.unparse(node)), path
        if isinstance(node, ast.ImportFrom) and node.level:
            source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                name = source / alias.name
                folder = next(place for place in (name, *name.parents) if place.is_dir())
                top = name.relative_to(PACKAGE).parts[0]
                found.add(top if folder == PACKAGE else str(folder.relative_to(PACKAGE)))
    return found


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_go_one_way(folder):
    for path in (PACKAGE / folder).glob("*.py"):
        assert imported_by(path) <= MAY_IMPORT[folder] | HELPERS, path


def test_the_helpers_import_only_each_other():
    for name in HELPERS - {"uep_python"}:
        assert imported_by(PACKAGE / f"{name}.py") <= HELPERS, name


@pytest.mark.parametrize("folder", MAY_USE)
def test_includes_go_one_way(folder):
    for path in sources(folder):
        used = set(re.findall(r'#include "([\w.]+)/', path.read_text())) - {"hwy"}
        assert used <= MAY_USE[folder], path


def test_the_receivers_stages_go_one_way_and_know_nothing_above_them():
    stages = ["estimate", "sync", "decide", "interference"]
    assert set(stages) == {path.name for path in (ROOT / "lib/link/rx").iterdir() if path.is_dir()}
    for place, stage in enumerate(stages):
        for path in sources(f"link/rx/{stage}"):
            assert set(re.findall(r'"link/rx/([\w.]+)', path.read_text())) <= set(stages[:place])


def test_calls_through_public_headers_go_one_way_too():
    folders = [folder for folder in MAY_USE if folder != "blocks"]
    defined = {folder: symbols(folder, "--defined-only") for folder in folders}
    for folder in folders:
        needed = symbols(folder, "--undefined-only")
        assert {other for other in folders if needed & defined[other]} <= MAY_USE[folder], folder


def test_only_the_blocks_know_the_scheduler():
    def reaches_gnuradio(path):
        included = re.findall(r"#include <((?:gnuradio|pmt)/.*)>", path.read_text())
        return any(
            not name.startswith("gnuradio/uep/") or reaches_gnuradio(ROOT / "include" / name)
            for name in included
        )

    assert {f for f in MAY_USE if any(map(reaches_gnuradio, sources(f)))} == {"blocks"}
