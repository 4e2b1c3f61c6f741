"""Confidence intervals for fitted parameters, where the residuals are correlated in time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from rigbench.core.arrays import Floats

CONFIDENCE = 0.95

_NEIGHBOURS = (-4, -3, -2, -1, 1, 2, 3, 4)
_Spectrum = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """How well each fitted parameter is determined.

    Attributes:
        half_width: Of its 95 % interval, in the unit by which the Jacobian was taken. Infinite for
            a parameter without effect.
        inflation: The factor by which the other parameters widen that interval.
        partner: The index of the parameter with which it is most correlated.
    """

    half_width: Floats
    inflation: Floats
    partner: tuple[int, ...]


def uncertainty(residuals: Sequence[Floats], jacobians: Sequence[Floats]) -> Uncertainty:
    """Confidence intervals from the sandwich covariance (see docs/methods/dynamics.md).

    A residual r moves the least-squares estimate by (J'J)^-1 J'r. Here r is the fit's own, shifted
    circularly in time by every possible amount, all channels alike. That keeps its spectrum and the
    correlation between channels. The errors' spectrum gives Satterthwaite's degrees of freedom for
    Student's quantile: few, if the residual drifts. The fit empties the very spectral lines that it
    depends on, so by our own rule their neighbours are used where they give more variance.

    Args:
        residuals: Each channel's weighted residual, over one common stretch of time.
        jacobians: Each channel's weighted Jacobian: a row for each sample, a column for each
            parameter.
    """
    normal = sum(jacobian.T @ jacobian for jacobian in jacobians)
    assert isinstance(normal, np.ndarray)
    norms = np.sqrt(np.diag(normal))
    has_effect = norms > 0
    norms = np.where(has_effect, norms, 1.0)
    inverse = np.linalg.inv(normal / np.outer(norms, norms) + 1e-13 * np.eye(len(norms)))

    lines = max(len(residual) for residual in residuals) // 2 + 1
    spectra = []
    for residual, jacobian in zip(residuals, jacobians, strict=True):
        response = fft.rfft(jacobian, axis=0).conj() / norms @ inverse / norms
        spectra.append((response, fft.rfft(residual) / len(residual)))
    own = _power(spectra, lines, 0)
    nearby = sum(_power(spectra, lines, offset) for offset in _NEIGHBOURS) / len(_NEIGHBOURS)
    power = np.where(own.sum(axis=0) > np.sum(nearby, axis=0), own, nearby)
    variance = power.sum(axis=0)
    shares = power / np.where(variance > 0, variance, 1.0)
    degrees_of_freedom = np.maximum(2 / np.maximum((shares**2).sum(axis=0), 1e-12) - 1, 1.0)
    half_width = special.stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2) * np.sqrt(variance)

    inflation = np.sqrt(np.diag(inverse))
    correlation = np.abs(inverse) / np.outer(inflation, inflation) - np.eye(len(norms))
    partner = tuple(correlation.argmax(axis=1).tolist())
    return Uncertainty(np.where(has_effect, half_width, np.inf), inflation, partner)


def _power(spectra: Sequence[tuple[_Spectrum, _Spectrum]], lines: int, offset: int) -> Floats:
    """What each line of the residuals, moved by `offset` lines, adds to each variance."""
    errors = np.zeros((lines, spectra[0][0].shape[1]), np.complex128)
    for response, residual in spectra:
        moved = np.abs(np.arange(len(residual)) + offset).clip(max=len(residual) - 1)
        errors[: len(residual)] += response * residual[moved, None]
    both_sides = np.abs(errors) ** 2 * np.where(np.arange(lines) > 0, 2, 1)[:, None]
    power = np.zeros(both_sides.shape)
    np.add.at(power, np.abs(np.arange(lines) + offset).clip(max=lines - 1), both_sides)
    return power
