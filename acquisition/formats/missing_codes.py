"""Over-range and missing-value codes: numbers that instruments write in place of a reading.

The distances at which a number counts as a code are our own rule.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rigbench.core.arrays import Floats

CATMAN_OVER_RANGE = (-1_000_000.0,)
YOKOGAWA_OVER_RANGE = (999_999_999.0, -999_999_999.0)
OVERFLOW = 9.8e37
"""SCPI instruments write 9.9E+37 for an overload, and 9.91E+37 for no reading."""

_NINES = (999.9, 999.99, 9999, 9999.9, 9999.99, 9999.999, 99_999, 99_999.9, 999_999, 9_999_999)
_CODES = (*_NINES, *(-code for code in _NINES), -999, -999.25, -6999, -7999, 1e30, -1e30)
_NETCDF_FILL = 9.969209968386869e36
_NOT_AVAILABLE = frozenset(
    {*_CODES, *(float(np.float32(code)) for code in _CODES), _NETCDF_FILL, 9.96921e36}
)
_16_BITS = [limit / scale for limit in (2**15 - 1, -(2**15), 2**16 - 1) for scale in (1, 10, 100)]
_INTEGER_LIMITS = frozenset({*_16_BITS, 2**31 - 1, -(2**31), 2**32 - 1})
_OVER_RANGE = frozenset({*CATMAN_OVER_RANGE, *YOKOGAWA_OVER_RANGE})
_ALL_CODES = _NOT_AVAILABLE | _INTEGER_LIMITS | _OVER_RANGE


@dataclass(frozen=True)
class _ValueRange:
    """The range of a channel's true readings.

    Attributes:
        low: The lowest, in the channel's unit.
        high: The highest.
        varied: Whether any lie in between, so that the channel is more than two states.
    """

    low: float = np.inf
    high: float = -np.inf
    varied: bool = False

    def extended_by(self, values: Floats) -> "_ValueRange":
        """The range with more readings in it.

        Args:
            values: Samples in the channel's unit. Known codes among them are ignored.
        """
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if low in _ALL_CODES or high in _ALL_CODES or not -OVERFLOW < low <= high < OVERFLOW:
            values = values[(np.abs(values) < OVERFLOW) & ~np.isin(values, list(_ALL_CODES))]
            if not len(values):
                return self
            low, high = values.min(), values.max()
        varied = self.varied or bool(np.any((values > low) & (values < high)))
        return _ValueRange(min(self.low, low), max(self.high, high), varied)

    def distance(self, code: float) -> float:
        """How far a number lies outside the range.

        Args:
            code: The number, in the channel's unit.

        Returns:
            In multiples of the range's width, or of a fifth of the largest reading if that is more.
        """
        if self.low > self.high:
            return np.inf
        size = max(self.high - self.low, 0.2 * abs(self.low), 0.2 * abs(self.high), 1e-30)
        return max(self.low - code, code - self.high) / size

    def excludes(self, code: float) -> bool:
        """Whether a known code lies too far away to be a reading.

        A converter's limit must lie further than others, since it may be a true overload.

        Args:
            code: The number, in the channel's unit.
        """
        if self.low > self.high:
            return True
        if code in _OVER_RANGE:
            return abs(code) > 100 * max(abs(self.low), abs(self.high))
        if code in _INTEGER_LIMITS:
            return self.varied and self.distance(code) > 20
        return self.distance(code) > 3


class MissingCodes:
    """Replaces over-range and missing-value codes by NaN, with a warning.

    Args:
        known: The codes of the file's format. With None, the usual ones count where they lie far
            from a channel's other values: -1000000 is a code among values of a few kN, but a
            reading in a channel that reaches -999000.
        stated: The user's list, which takes the place of these and of the `declared` ones.
        warn: Receives the warnings.
        declared: The codes that the file's own header gives for a missing sample.
    """

    def __init__(
        self,
        known: Sequence[float] | None,
        stated: Sequence[float] | None,
        warn: Callable[[str], None],
        declared: Sequence[float] = (),
    ) -> None:
        self._declared = declared if stated is None else ()
        self._listed, self._warn = known if stated is None else stated, warn
        self._first: dict[str, _ValueRange] = {}
        self._seen: dict[str, _ValueRange] = {}

    def learn(self, name: str, values: Floats) -> None:
        """Note the range of a channel's first readings, against which later codes are tested.

        Args:
            name: The channel's name.
            values: Its first samples, in its own unit.
        """
        self._learn(name, self._without_declared(name, values))

    def _learn(self, name: str, values: Floats) -> None:
        known = self._first.get(name, _ValueRange())
        if self._listed is None and len(values) and not known.varied:
            self._first[name] = known.extended_by(values)

    def without(self, name: str, values: Floats) -> Floats:
        """Remove the codes from a channel's next samples.

        Args:
            name: The channel's name.
            values: The samples, in its own unit.

        Returns:
            The samples, with NaN for codes and infinities.
        """
        if not len(values):
            return values
        values = self._without_declared(name, values)
        self._learn(name, values)
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        overflows = low <= -OVERFLOW or high >= OVERFLOW
        if self._listed is not None:
            present = [code for code in self._listed if low <= code <= high]
        else:
            suspect = overflows or {low, high} & _ALL_CODES
            present = self._detect(name, values) if suspect else []
            if not overflows and low < high:
                self._warn_of_outliers(name, values, low, high)
        if not present and not overflows:
            return values
        is_code = np.isin(values, present) | (np.abs(values) >= OVERFLOW)
        for code in np.unique(values[is_code])[:3]:
            self._warn(_missing_warning(name, code, listed=code in present))
        return np.where(is_code, np.nan, values)

    def _without_declared(self, name: str, values: Floats) -> Floats:
        for code in self._declared:
            if (coded := values == code).any():
                cause = f'"{name}" holds {code:.10g}, which the header declares to be missing'
                self._warn(f"{cause} (if those are readings, give --read missing=[])")
                values = np.where(coded, np.nan, values)
        return values

    def _detect(self, name: str, values: Floats) -> list[float]:
        readings, codes = self._first[name].extended_by(values), []
        for code in np.unique(values[np.isin(values, list(_ALL_CODES))]).tolist():
            if readings.excludes(code):
                codes.append(code)
            elif readings.varied and readings.distance(code) > 0.5:
                self._warn(_possible_code_warning(name, code))
        return codes

    def _warn_of_outliers(self, name: str, values: Floats, low: float, high: float) -> None:
        """Warn of a possible unknown code: one number, repeated, far from all the others."""
        seen = self._seen.get(name, _ValueRange())
        for extreme in {low, high} - _ALL_CODES:
            if seen.distance(extreme) > 1 and 1 < np.sum(values == extreme) < len(values) / 10:
                others = seen.extended_by(values[values != extreme])
                if others.varied and others.distance(extreme) > 10:
                    self._warn(_possible_code_warning(name, extreme))
        self._seen[name] = _ValueRange(min(seen.low, low), max(seen.high, high))


def _possible_code_warning(name: str, code: float) -> str:
    cause = f'"{name}" holds {code:.10g}, far from its other values, and it is counted'
    return f"{cause}; if it marks no reading, give --read missing={str(code).removesuffix('.0')}"


def _missing_warning(name: str, code: float, *, listed: bool) -> str:
    shown = f"{code:.10g}" if listed or np.isinf(code) else "9.9E+37 or more"
    kind = '"not available"' if code in _NOT_AVAILABLE | _INTEGER_LIMITS else "over-range"
    cure = " (if they are readings, give --read missing=[])" * listed
    return f'"{name}" holds the {kind} mark {shown}; those samples count as missing{cure}'
