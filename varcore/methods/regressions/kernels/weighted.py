"""Regressions on sum beta^j x(t-j), j = 0..200, for every beta in one pass over the window.

Each weighted sum follows from the day before's, by adding the new day and dropping the one that
leaves. That needs no division by 1 - beta, so beta = 1 is an ordinary case.
"""

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.compiled import kernel

LAGS = 200
BETAS = np.arange(50, 101) / 100

# Rows of the cross-products of the two regressors a and b and the target y.
PRODUCTS = 7
A, AA, AY, B, BB, BY, AB = range(PRODUCTS)


@kernel
def cross_products(
    inputs: Floats, targets: Floats, counts: Ints, betas: Floats, state: Floats, sums: Floats
) -> None:
    """Add up `sums[window, product, beta]` over each window's first `counts` rows.

    Row i has the regressors of day LAGS + i. `inputs` holds one table of days, or two.
    """
    width, both = len(betas), len(inputs) == 2
    a, b, leaving = state[0], state[1], state[2]
    for k in range(width):
        leaving[k] = betas[k] ** (LAGS + 1)
    for w in range(len(counts)):
        first, second, total = inputs[0, w], inputs[-1, w], sums[w]
        sum_a, sum_aa, sum_ay = total[A], total[AA], total[AY]
        sum_b, sum_bb, sum_by, sum_ab = total[B], total[BB], total[BY], total[AB]
        for k in range(width):
            a[k] = b[k] = 0.0
        for t in range(LAGS):
            for k in range(width):
                a[k] = betas[k] * a[k] + first[t]
                b[k] = betas[k] * b[k] + second[t]
        for row in range(counts[w]):
            y, new, old = targets[w, row], first[row + LAGS], first[row - 1] if row else 0.0
            for k in range(width):
                value = betas[k] * a[k] + new - leaving[k] * old
                a[k] = value
                sum_a[k] += value
                sum_aa[k] += value * value
                sum_ay[k] += value * y
            if both:
                new, old = second[row + LAGS], second[row - 1] if row else 0.0
                for k in range(width):
                    value = betas[k] * b[k] + new - leaving[k] * old
                    b[k] = value
                    sum_b[k] += value
                    sum_bb[k] += value * value
                for k in range(width):
                    sum_by[k] += b[k] * y
                    sum_ab[k] += b[k] * a[k]


@kernel
def weighted_sums(table: Floats, sizes: Ints, betas: Floats, sums: Floats) -> None:
    """Fill `sums[window, i]` with the weighted sum on day LAGS + i, at the window's own beta."""
    for w in range(len(sizes)):
        beta, value = betas[w], 0.0
        leaving = beta ** (LAGS + 1)
        for t in range(sizes[w]):
            value = beta * value + (
                table[w, t] - (leaving * table[w, t - LAGS - 1] if t > LAGS else 0.0)
            )
            if t >= LAGS:
                sums[w, t - LAGS] = value
