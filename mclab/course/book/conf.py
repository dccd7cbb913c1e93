"""Sphinx's settings for the static book. Nothing here may ask the network for anything."""

import sys
from pathlib import Path

import mclab

project = "mclab"
html_title = "mclab: Monte Carlo methods"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_merge_streams = True
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_heading_anchors = 3

# The reference is made from the docstrings, which give the types in words.
autodoc_default_options = {
    "members": True,
    "member-order": "bysource",
    "inherited-members": "Mapping, tuple",  # all but the members of these bases
}
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False
default_role = "literal"
rst_prolog = ".. highlight:: text"  # a literal block is a formula, and not Python
toc_object_entries_show_parents = "hide"
# autodoc shows a module under the name that it is imported by, and readers know these names.
sys.modules["mclab.check"] = mclab.check
sys.modules["mclab.style"] = mclab.style

mathjax_path = "mathjax/tex-chtml-full.js"
mathjax3_config = {"options": {"enableMenu": False}}  # its menu loads further scripts

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["live.js"]
html_search_scorer = str(Path(__file__).parent / "static/search.js")
html_copy_source = html_show_copyright = html_use_index = html_domain_indices = False
