"""Sets the formulas of pages and docstrings, with no script for a browser to fetch."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.transforms.post_transforms import SphinxPostTransform

# x^2, e^{ik} and d^(n−2), or μ_L and m_{x−1} after a single letter.
SCRIPT = re.compile(
    r"(\^|(?<=[^\W\d_])(?<![A-Za-z]{2})_)(?:\{([^{}]+)\}|\(([^()]+)\)|(−?[A-Za-z0-9½]+))"
)
CODE = (nodes.literal, nodes.FixedTextElement, nodes.math, nodes.raw)


class Scripts(SphinxPostTransform):
    """Raises and lowers what plain text marks with ^ and _."""

    default_priority = 400

    def run(self):
        for text in list(self.document.findall(nodes.Text)):
            if SCRIPT.search(text) and not is_code(text):
                text.parent.replace(text, list(with_scripts(str(text))))


def is_code(node):
    return node is not None and (isinstance(node, CODE) or is_code(node.parent))


def with_scripts(text):
    end = 0
    for match in SCRIPT.finditer(text):
        kind = nodes.superscript if match[1] == "^" else nodes.subscript
        yield nodes.Text(text[end : match.start()])
        yield kind("", "", *with_scripts(match[match.lastindex]))
        end = match.end()
    yield nodes.Text(text[end:])


def escape_bars(app, kind, name, value, options, lines):
    """Keeps |x| a modulus, which reStructuredText would read as a substitution."""
    literal_beyond = None
    for i, line in enumerate(lines):
        indent = len(line) - len(line.lstrip())
        if line.strip() and literal_beyond is not None and indent <= literal_beyond:
            literal_beyond = None
        if literal_beyond is None and not line.lstrip().startswith((">>>", "...")):
            lines[i] = re.sub(r"(``.*?``)|\|", lambda match: match[1] or r"\|", line)
        if line.endswith("::"):
            literal_beyond = indent


def write_inline(writer, node):
    writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def write_display(writer, node):
    writer.body.append(f'<div class="math">{convert(node.astext(), display="block")}</div>')
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_inline, None), (write_display, None))
    app.add_post_transform(Scripts)
    app.connect("autodoc-process-docstring", escape_bars, priority=400)
