"""Builds the manual as a site: ``sphinx-build -W docs build/site``."""

import sys
from pathlib import Path

import spectral

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "spectral"
release = spectral.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "formulas",
    "navigation",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False

default_role = "py:obj"
autodoc_typehints = "none"
autosummary_generate = False
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
python_maximum_signature_line_length = 200
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"spectral {release}"
html_math_renderer = "mathml"
html_show_copyright = False
html_copy_source = False
