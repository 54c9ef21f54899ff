"""Where the kernels keep parameters and intermediate series.

Every model is the same recursion on a state (a variance, its power or its log):

    excess[t]   = return[t] - mu - in_mean * sigma[t]
    residual[t] = excess[t] - sum ar[i] excess[t-i] - sum ma[i] residual[t-i]
    state[t]    = omega + sum (first[i] news1[t-i] + second[i] news2[t-i] + beta[i] state[t-i])

A model says what the two kinds of news are, and how sigma follows from the state.
"""

import numpy as np

from varcore.arrays import Floats

MAX_LAGS = 10

# A parameter vector: six scalars, then five blocks of MAX_LAGS coefficients, zero where unused.
MU, IN_MEAN, OMEGA, DELTA, INVERSE_NU, XI = range(6)
AR, MA, FIRST, SECOND, BETA = (6 + block * MAX_LAGS for block in range(5))
SLOTS = BETA + MAX_LAGS

# An orders vector.
MEAN_LAGS, STATE_LAGS, HAS_IN_MEAN, STANDARDISED, HAS_POWER = range(5)

# Rows of the tape, on which the forward pass records what the backward pass needs. Day t is in
# column PAD + t. *_SLOPE rows are derivatives by the row's input, *_POWER rows by delta, and
# *_SCORE rows are derivatives of the log-likelihood.
EXCESS, RESIDUAL, NEWS1, NEWS2, STATE, PRECISION, SHOCK = range(7)
SHOCK_SCORE, STATE_SCORE, RESIDUAL_SCORE, LOG_SIGMA_SCORE = range(7, 11)
LOG_SIGMA_SLOPE, LOG_SIGMA_POWER = range(11, 13)  # column 0 holds their pre-sample values
NEWS1_SLOPE, NEWS2_SLOPE, NEWS1_POWER, NEWS2_POWER = range(13, 17)
# An in-mean term changes the residuals after the start-up, whose news derivatives move this far on.
START_UP = 4
SPARE = 21
TAPE_ROWS = 22
PAD = 16


def new_tape(longest_window: int) -> Floats:
    """Rows start on cache lines, and are staggered so that they do not evict each other."""
    width = (longest_window + 2 * PAD + 15) // 16 * 16 + 8
    memory = np.zeros(TAPE_ROWS * width + 8)
    offset = -memory.ctypes.data % 64 // 8
    return memory[offset : offset + TAPE_ROWS * width].reshape(TAPE_ROWS, width)
