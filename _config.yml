title: Qutrit-mediated charging
author: the qutrit-battery contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, results]

execute:
  execute_notebooks: force  # a cache would not see changes in src/
  timeout: 900

parse:
  myst_enable_extensions: [dollarmath, colon_fence]

html:
  home_page_in_navbar: true

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  config:
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_ivar: true
    html_static_path: [book/_static]
    html_css_files: [book.css]
