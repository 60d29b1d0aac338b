---
# The outputs that an independent check should reproduce. No such check has been made.
# `qutrit-battery rerun CHAPTER` writes results/CHAPTER, and
# `qutrit-battery verify --json > results/claims.json` writes the last file.
version: https://codecheck.org.uk/spec/config/1.0/

paper:
  title: Dissipative qutrit-mediated stable charging
  authors:
    - name: Chen-yi Zhang
    - name: Jun Jing
  reference: https://arxiv.org/abs/2505.00271

manifest:
  - file: results/model/figures/fig01.pdf
    comment: Fig. 1 of the paper
  - file: results/effective/figures/fig02.pdf
    comment: Fig. 2 of the paper
  - file: results/effective/figures/fig03.pdf
    comment: Fig. 3 of the paper
  - file: results/effective/figures/fig04.pdf
    comment: Fig. 4 of the paper
  - file: results/spin/figures/fig05.pdf
    comment: Fig. 5 of the paper
  - file: results/spin/figures/fig06.pdf
    comment: Fig. 6 of the paper
  - file: results/spin/figures/fig07.pdf
    comment: Fig. 7 of the paper
  - file: results/oscillator/figures/fig08.pdf
    comment: Fig. 8 of the paper
  - file: results/oscillator/figures/fig09.pdf
    comment: Fig. 9 of the paper
  - file: results/oscillator/figures/fig10.pdf
    comment: Fig. 10 of the paper
  - file: results/oscillator/figures/fig11.pdf
    comment: Fig. 11 of the paper
  - file: results/claims.json
    comment: Each claim of the paper, with the computed value and a verdict
