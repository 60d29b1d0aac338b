---
# The outputs that an independent check should reproduce. No such check has been made.
# After `make book`, or `pip install .`, the whole recipe is one command:
# `qutrit-battery reproduce`
version: https://codecheck.org.uk/spec/config/1.0/

paper:
  title: Dissipative qutrit-mediated stable charging
  authors:
    - name: Chen-yi Zhang
    - name: Jun Jing
  reference: https://arxiv.org/abs/2505.00271

manifest:
  - file: results/paper/fig01.pdf
    comment: Fig. 1 of the paper
  - file: results/paper/fig02.pdf
    comment: Fig. 2 of the paper
  - file: results/paper/fig03.pdf
    comment: Fig. 3 of the paper
  - file: results/paper/fig04.pdf
    comment: Fig. 4 of the paper
  - file: results/paper/fig05.pdf
    comment: Fig. 5 of the paper
  - file: results/paper/fig06.pdf
    comment: Fig. 6 of the paper
  - file: results/paper/fig07.pdf
    comment: Fig. 7 of the paper
  - file: results/paper/fig08.pdf
    comment: Fig. 8 of the paper
  - file: results/paper/fig09.pdf
    comment: Fig. 9 of the paper
  - file: results/paper/fig10.pdf
    comment: Fig. 10 of the paper
  - file: results/paper/fig11.pdf
    comment: Fig. 11 of the paper
  - file: results/paper/claims.json
    comment: Each claim of the paper, with the computed value and a verdict
  - file: results/paper/report.html
    comment: The figures and the verdicts on one page
