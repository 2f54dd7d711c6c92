"""A hook of mkdocs that turns LaTeX into MathML, which browsers show without any script.

Formulas are written as GitHub takes them: between dollar signs, or in a block of the kind "math".
"""

import html
import re

from latex2mathml.converter import convert


def on_page_markdown(markdown, **_):
    def displayed(block):
        return f'<div class="formula">{convert(" ".join(block[1].split()), display="block")}</div>'

    return re.sub(r"(?ms)^```math\n(.*?)^```$", displayed, markdown)


def on_page_content(page_html, **_):
    """The extension arithmatex has marked the formulas that stand within a line."""
    marked = r'<span class="arithmatex">\\\((.*?)\\\)</span>'
    return re.sub(marked, lambda found: convert(html.unescape(found[1])), page_html, flags=re.S)
