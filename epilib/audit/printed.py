"""A number as a paper prints it."""

from dataclasses import dataclass
from decimal import Decimal

_OUR_ACCURACY = 1e-10


@dataclass(frozen=True)
class Printed:
    """A decimal that keeps its digits: 1.50 says more than 1.5."""

    number: Decimal

    @property
    def value(self) -> float:
        return float(self.number)

    @property
    def unit(self) -> float:
        """One unit in the last printed place."""
        return 10.0 ** int(self.number.as_tuple().exponent)

    @property
    def digits(self) -> int:
        return len(self.number.as_tuple().digits)

    def agrees(self, computed: float) -> bool:
        """Whether `computed` rounds or truncates to these digits."""
        slack = _OUR_ACCURACY * abs(computed)
        rounds = abs(computed - self.value) <= self.unit / 2 + slack
        same_sign = (computed < 0) == self.number.is_signed()
        return rounds or (same_sign and 0 <= abs(computed) - abs(self.value) < self.unit - slack)

    def __str__(self) -> str:
        scientific = int(self.number.as_tuple().exponent) > 0 or self.number.adjusted() < -5
        return f"{self.number:e}".replace("e+", "e") if scientific else f"{self.number:f}"
