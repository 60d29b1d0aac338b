title: Qutrit-mediated charging
author: the qutrit-battery contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, results]

execute:
  execute_notebooks: force  # a cache would not see changes in src/
  timeout: 900

bibtex_bibfiles: [book/reference/bibliography.bib]

latex:
  latex_documents:
    targetname: qutrit-battery.tex

parse:
  myst_enable_extensions: [dollarmath]

sphinx:
  config:
    # Listed in full to leave out sphinx_thebe, which points at the network and breaks a script.
    extensions:
      - jupyter_book
      - myst_nb
      - qutrit_battery.compendium.typesetting
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.viewcode
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinxcontrib.bibtex
    html_theme_options:
      home_page_in_toc: true
      use_download_button: false  # each page has its own link, which works at a file:// address
      navbar_persistent: []  # the sidebar has the search box already
    nb_execution_raise_on_error: true
    nb_merge_streams: true
    suppress_warnings: [mystnb.unknown_mime_type]  # the recorded results, which a page shows as text
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    bibtex_default_style: unsrt
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      tableofcontents: \setcounter{tocdepth}{0}\sphinxtableofcontents
      extraclassoptions: openany,oneside
      maketitle: |
        \begin{titlepage}\centering\vspace*{5cm}
          {\Huge\sffamily\bfseries Qutrit-mediated charging\par}\vspace{1.5cm}
          {\large An independent companion to\par}\medskip
          {\Large\itshape Dissipative qutrit-mediated stable charging\par}\medskip
          {\large by Chen-yi Zhang and Jun Jing, arXiv:2505.00271\par}\vfill
          The companion is by the qutrit-battery contributors.\par
          \csname @date\endcsname
        \end{titlepage}
      printindex: ""
      fncychap: ""
      preamble: |
        \newenvironment{sphinxVerbatimInput}{}{}
        \newenvironment{sphinxVerbatimOutput}{}{}
        \newenvironment{sphinxclasstag_colophon}{\par\footnotesize\raggedright}{\par}
        \newenvironment{figurecaption}{\list{}{\leftmargin1.5em\rightmargin1.5em}\item\small\sffamily}{\endlist}
        \newenvironment{tablecaption}{\Needspace{9\baselineskip}\figurecaption}{\endfigurecaption\nopagebreak}
        \setcounter{secnumdepth}{-2}  % the titles carry the paper's numbers
        \newcolumntype{T}{L}
        \renewcommand{\_}{\textunderscore\allowbreak}
        \renewenvironment{sphinxthebibliography}[1]
          {\renewcommand{\chapter}[2]{}\begin{thebibliography}{#1}}{\end{thebibliography}}
      sphinxsetup: verbatimwithframe=false
    myst_heading_anchors: 3
    myst_heading_slug_func: qutrit_battery.compendium.prose.anchor  # so links work in Jupyter too
    numfig: false  # figure numbers are the paper's
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js, formulas.js, search.js]
