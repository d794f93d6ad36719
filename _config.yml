title: Delay, Memory and Epidemics
author: The epilib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", node_modules, tests, epilib, benchmarks, dist]

# Cached outputs would go stale after a change to the library alone, so every build runs every page.
execute:
  execute_notebooks: inline
  timeout: 240
  stderr_output: error

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  extra_footer: Text under CC BY 4.0; code under the MIT licence.

sphinx:
  extra_extensions: [sphinx_proof, sphinx_exercise, sphinx-mathjax-offline]
  local_extensions:
    site_fixes: book/_ext
  config:
    language: en
    numfig: false  # our figure numbers would clash with those of the papers
    html_context: {default_mode: auto}
    bibtex_reference_style: author_year
    html_static_path: [book/_static]
    html_css_files: [book.css]
    nb_eval_name_regex: ".*"
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_ipywidgets_js: {}
    nb_merge_streams: true
    nb_mime_priority_overrides: [[html, text/html, 0]]
