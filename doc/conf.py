project = "sage_fps"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "matplotlib.sphinxext.plot_directive"]
default_role = "math"
highlight_language = "text"
exclude_patterns = ["_build"]
html_theme = "alabaster"
html_theme_options = {"description": "Formal power series with a formula", "page_width": "1050px"}
html_show_copyright = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
plot_formats = ["png"]
plot_html_show_formats = plot_html_show_source_link = False
