"""The examples of the README and docs/ run, and print what the pages say.

A block that starts with "# name.suffix" is a file. Python blocks of a page share their names. In a
shell block the lines that start with `rfa` are run. A text block is the output of the block above.
"""

import re
import shlex
import shutil
import sys

import pytest
from helpers import ROOT, need_compiler, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"
BLOCK = r"(?ms)^```(\w+)\n(.*?)^```$"
WITHOUT_A_PICTURE = {"api.md", "development.md", "references.md", "upgrading.md"}


def blocks(page):
    return re.findall(BLOCK, page.read_text("utf-8"))


def run_page(page, folder):
    """What each block of a page prints."""
    shutil.copytree(ROOT / "docs" / "examples", folder / "docs" / "examples")
    for _, text in (block for other in PAGES for block in blocks(other)):
        if name := re.match(r"# (\w+\.\w+)\n", text):
            (folder / name[1]).write_text(text, "utf-8")
    script = ["from rfa_plugin.cli import main as command"]
    for language, text in blocks(page):
        if language == "python":
            script.append(text)
        elif language == "sh":
            lines = re.findall(r"(?m)^rfa (.*)", text)
            script += [f"assert command({shlex.split(line)}) == 0" for line in lines]
        script.append("print(end='\\f')")
    return run_python("\n".join(script), cwd=folder).split("\f")[:-1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_examples_print_what_the_page_shows(page, tmp_path):
    if page.name in ("sasview.md", "scattering.md", "series.md"):
        need_compiler()
    if page.name == "jscatter.md":
        pytest.importorskip("jscatter", reason=".ci/run installs it after the other tests")
    if page.name == "simulations.md" and sys.platform != "linux":
        pytest.skip("the wheel of LAMMPS is tried on Linux only")
    printed = run_page(page, tmp_path)
    assert len(printed) == len(blocks(page))
    for found, (language, shown) in zip(printed, blocks(page)[1:], strict=False):
        if language == "text":
            assert re.sub(NUMBER, "", found).split() == re.sub(NUMBER, "", shown).split()
            for a, b in zip(re.findall(NUMBER, found), re.findall(NUMBER, shown), strict=True):
                last_digit = 10.0 ** -len(b.partition(".")[2]) if "." in b else 0
                assert float(a) == pytest.approx(float(b), rel=1e-3, abs=1.5 * last_digit)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[,:]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_opens_with_a_picture(page):
    opening = re.split(r"(?m)^```", page.read_text("utf-8"))[0]
    assert ("![" in opening) == (page.name not in WITHOUT_A_PICTURE)


def test_every_picture_is_shown():
    shown = re.findall(r"images/([\w.-]+)", "".join(page.read_text("utf-8") for page in PAGES))
    assert set(shown) == {path.name for path in (ROOT / "docs" / "images").iterdir()}
