"""Adds what plain Markdown lacks: the sidebar, a page for each module, and links to docstrings."""

import re
from importlib import import_module
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform

import spectral

MODULES = ["spectral", *(f"spectral.{name}" for name in spectral._SUBPACKAGES)]
NOT_LINKED = (nodes.title, nodes.reference, addnodes.pending_xref)


def write_module_pages(app):
    folder = Path(app.srcdir) / "api"
    folder.mkdir(exist_ok=True)
    for module in MODULES:
        package = import_module(module)
        names = sorted(package.__all__, key=str.lower)
        lines = [module, "=" * len(module), "", f".. automodule:: {module}", ""]
        lines += [".. autosummary::", "   :signatures: none", "", *(f"   {n}" for n in names), ""]
        for name in names:
            if isinstance(getattr(package, name), type):
                lines += [f".. autoclass:: {name}", "   :members:", ""]
            else:
                lines += [f".. autofunction:: {name}", ""]
        (folder / f"{module}.rst").write_text("\n".join(lines), encoding="utf-8")


def toctree(pages, option):
    return "\n".join(["", "```{toctree}", option, *pages, "```", ""])


def add_contents(app, page, source):
    """The sidebar has the sections of the first page, and the pages that their lists name."""
    if page == "index":
        for caption, section in re.findall(r"^## (.+)\n((?:(?!## ).*\n)*)", source[0], re.M):
            if pages := re.findall(r"^- \[(.+?)\]\((.+?)\.md\)", section, re.M):
                entries = [f"{title} <{path}>" for title, path in pages]
                source[0] += toctree(entries, f":hidden:\n:caption: {caption}")
    elif page == "reference":
        source[0] += toctree([f"api/{module}" for module in MODULES], ":hidden:")


class LinkNames(SphinxTransform):
    """Links `cone.quench` in a page to its docstring. Other code is left as it is."""

    default_priority = 500

    def apply(self):
        if self.env.docname.startswith("api/"):
            return
        for code in list(self.document.findall(nodes.literal)):
            name = re.fullmatch(r"(?:spectral\.)?(\w[\w.]*)", code.astext())
            if name and not isinstance(code.parent, NOT_LINKED):
                target = {"refdomain": "py", "reftype": "obj", "reftarget": f"spectral.{name[1]}"}
                code.replace_self(addnodes.pending_xref("", code.deepcopy(), **target))


def setup(app):
    app.connect("builder-inited", write_module_pages)
    app.connect("source-read", add_contents)
    app.add_transform(LinkNames)
