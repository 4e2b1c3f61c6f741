"""How well the kinetic fit finds a known curve: `python -m benchmarks.campaigns_study`."""

import argparse
import math
from dataclasses import dataclass

import numpy as np

from benchmarks.validation.table import table
from rigbench.analysis.belts.library import CORDS
from rigbench.analysis.sn.example import simulated_campaign
from rigbench.analysis.sn.kinetic_model import Kinetic
from rigbench.analysis.sn.maximum_likelihood import Method, estimate
from rigbench.analysis.sn.model import SNModel
from rigbench.core.errors import InputError

LEVELS = (2.0, 1.6, 1.3, 1.1, 0.95)
"""Multiples of the true endurance limit."""
STOP = 3.0
"""Tests end as run-outs at this multiple of the true knee."""
CONFIDENCE = 0.9


@dataclass(frozen=True)
class Outcome:
    """Shares of the campaigns that could be fitted. An open end of an interval covers."""

    median_error: float
    coverage: float
    bound_coverage: float
    refused: int


def study(cord: str, each: int, method: Method, campaigns: int, bounds: bool = True) -> Outcome:
    """Fit simulated campaigns of a library cord, with `each` specimens at every level.

    `bounds` also checks those on the strength at 90 % survival and a tenth of the knee's cycles.
    """
    truth = CORDS[cord].curve
    limit, cycles = truth.endurance_limit, np.array([truth.knee_cycles / 10])

    def log_strength(model: SNModel) -> float:
        return math.log(model.strength(cycles, 0.9)[0])

    true_strength = log_strength(Kinetic(limit, truth.v0, truth.scatter, truth.q))
    errors, covered, bounded = [], 0, 0
    for seed in range(campaigns):
        levels = [limit * level for level in LEVELS]
        specimens = simulated_campaign(truth, levels, each, STOP * truth.knee_cycles, seed)
        try:
            fit = estimate(Kinetic, specimens, method)
        except InputError:
            continue
        errors.append(fit.model.values["endurance_limit"] / limit - 1)
        low, high = fit.interval(Kinetic.parameters[0], CONFIDENCE)
        covered += (low or 0.0) <= limit <= (high or math.inf)
        if bounds:
            (weak, _), (strong, _) = fit.extremes(log_strength, CONFIDENCE)
            bounded += log_strength(weak) <= true_strength <= log_strength(strong)
    fitted = len(errors)
    return Outcome(float(np.median(errors)), covered / fitted, bounded / fitted, campaigns - fitted)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="20 campaigns a row, not 200")
    campaigns = 20 if parser.parse_args().quick else 200
    cases: list[tuple[str, int, Method]] = [
        ("5L15", 16, "ml"),
        ("5L15", 16, "least-squares"),
        ("20ST", 16, "ml"),
        ("20ST", 16, "least-squares"),
        ("5L15", 4, "ml"),
    ]
    rows = []
    for cord, each, method in cases:
        found = study(cord, each, method, campaigns)
        error = f"{100 * found.median_error:+.1f} %"
        shares = (f"{100 * share:.1f} %" for share in (found.coverage, found.bound_coverage))
        rows.append((cord, each * len(LEVELS), method, error, *shares, found.refused))
    print(f"{campaigns} simulated campaigns a row; intervals are at {100 * CONFIDENCE:g} %.\n")
    columns = ("Cord", "Specimens", "Method", "Median error of the limit", "Limit covered")
    print(table((*columns, "Strength at 90 % survival covered", "Refused"), rows))


if __name__ == "__main__":
    main()
