"""Bring the manual up to date with the code: python tests/benchmarks/manual.py [PAGE ...]

This runs the examples of those pages, or of all, and rewrites the output that the page shows below
each. A picture that an example saves replaces the one of that name in docs/images/. The list of
works in docs/references.md is written from rfa_plugin/references.toml. Read the changes, and look
at the pictures, before you commit them.
"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from rfa_plugin import references

sys.path.insert(0, str(Path(__file__).parents[1]))
from test_docs import BLOCK, PAGES, ROOT, run_page

FIRST_SECTION = f"## {next(iter(references.bibliography()))}\n"


def refresh(page):
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        above = iter(["", *run_page(page, Path(folder))])

        def with_output(block):
            printed = next(above)
            return f"```text\n{printed}```" if block[1] == "text" else block[0]

        page.write_text(re.sub(BLOCK, with_output, text), "utf-8")
        for picture in Path(folder).rglob("*.png"):
            if f"images/{picture.name}" in text:
                shutil.copy(picture, ROOT / "docs" / "images")


def write_bibliography(page):
    paragraphs = []
    for section, works in references.bibliography().items():
        paragraphs.append(f"## {section}")
        for name, work in works.items():
            link = f" <https://doi.org/{work['doi']}>" if "doi" in work else ""
            paragraphs += [f"### {name}", work["use"], f"> {work['citation']}{link}"]
    introduction = page.read_text("utf-8").partition(FIRST_SECTION)[0]
    page.write_text(introduction + "\n\n".join(paragraphs) + "\n", "utf-8")


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    write_bibliography(ROOT / "docs" / "references.md")
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        refresh(page)
