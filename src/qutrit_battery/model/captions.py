"""The values that the captions of the paper's figures give."""

FIG_3 = {
    "Omega": 0.005,
    "Delta": 0.1,
    "delta": 0.01,
    "gamma_hg": 0.1,
    "gamma_eg": 0.01,
    "gamma_he": 0.0,
}
FIG_4 = FIG_3 | {"gamma_he": 0.01}
FIG_6 = FIG_4 | {"Omega": 0.01}  # and Figs. 7, 9, 10, 11
GAMMA_EG_TAU = 500.0  # the quench of Fig. 11
N = 50  # and J = 25
