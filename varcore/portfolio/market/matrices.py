"""Covariance and correlation matrices: estimated, shrunk, repaired and factorised."""

import numpy as np

from varcore.arrays import Bools, Floats
from varcore.methods.covariance import ewma_weights
from varcore.notes import Note

# An eigenvalue of a correlation matrix below this is rounding.
_FLAT = 1e-10
_SMALL_PRODUCT = 4_000_000


def product(left: Floats, right: Floats) -> Floats:
    """left @ right, for work on the thread pool. BLAS starts threads of its own, and on a small
    product they cost far more than they save."""
    if right.ndim == 1:
        return np.einsum("ij,j->i", left, right)
    if left.size * right.shape[1] < _SMALL_PRODUCT:
        return np.einsum("ij,jk->ik", left, right)
    return left @ right


def weighed(returns: Floats, decay: float | None) -> Floats:
    """X such that X'X is the covariance: the ordinary one, or with a decay EWMA about zero."""
    if decay is None:
        return (returns - returns.mean(axis=0)) / np.sqrt(max(len(returns) - 1, 1))
    return (returns.T * np.sqrt(ewma_weights(len(returns), decay))).T


def covariance(
    returns: Floats, decay: float | None = None, shrink: bool = False, minor: Bools | bool = False
) -> Floats:
    """Shrinking keeps the variances. The `minor` columns have no say in it."""
    rows = weighed(returns, decay)
    matrix = rows.T @ rows
    variances = np.diag(matrix)
    voters = np.flatnonzero((variances > 0) & ~np.asarray(minor))
    if not shrink or len(voters) <= 2:
        return matrix
    intensity, average = _shrinkage(matrix[np.ix_(voters, voters)], rows[:, voters])
    target = average * np.outer(np.sqrt(variances), np.sqrt(variances))
    np.fill_diagonal(target, variances)
    return intensity * target + (1 - intensity) * matrix


def _shrinkage(sample: Floats, rows: Floats) -> tuple[float, float]:
    """Ledoit and Wolf's intensity, and the constant correlation that is its target.

    Their double sums are taken day by day, so that no second matrix product is needed.
    """
    days, count = rows.shape
    variances = np.diag(sample)
    deviations = np.sqrt(variances)
    scale = np.outer(deviations, deviations)
    average = ((sample / scale).sum() - count) / (count * (count - 1))
    target = average * scale
    np.fill_diagonal(target, variances)
    squares = rows * rows
    noise = days * np.square(squares.sum(axis=1)).sum() - np.square(sample).sum()
    own_noise = days * np.square(squares).sum() - np.square(variances).sum()
    cubes = (squares * rows) @ (1 / deviations)
    shared = days * cubes @ (rows @ deviations) - deviations @ sample @ deviations
    distance = np.square(target - sample).sum()
    excess = noise - own_noise - average * (shared - own_noise)
    intensity = np.clip(excess / (days * distance), 0, 1) if distance > 0 else 0.0
    return float(intensity), float(average)


def deviations_and_correlation(matrix: Floats) -> tuple[Floats, Floats]:
    """A factor that does not move is uncorrelated with the rest."""
    deviations = np.sqrt(np.diag(matrix))
    divisors = np.where(deviations > 0, deviations, 1.0)
    correlation = np.clip(matrix / np.outer(divisors, divisors), -1, 1)
    np.fill_diagonal(correlation, 1.0)
    return deviations, correlation


def square_root(correlation: Floats) -> tuple[Floats, bool]:
    """L such that LL' is the matrix, and whether the matrix had to be repaired.

    It is the Cholesky factor if the matrix is positive definite. If not, eigenvalues at or below
    zero are dropped, and the unit diagonal is restored.
    """
    try:
        root = np.asarray(np.linalg.cholesky(correlation), np.float64)
        if np.diag(root).min() ** 2 > _FLAT:
            return root, False
    except np.linalg.LinAlgError:
        pass
    values, vectors = np.linalg.eigh(correlation)
    root = vectors * np.sqrt(np.where(values > _FLAT, values, 0.0))
    return root / np.linalg.norm(root, axis=1, keepdims=True), True


def repair_note(where: str = "") -> Note:
    return Note(
        f"The correlation matrix was not positive definite{where}, and was repaired: eigenvalues "
        "at or below zero were dropped, and every variance was kept.",
        "matrix",
    )
