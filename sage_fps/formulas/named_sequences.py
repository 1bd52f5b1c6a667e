"""The sequences that a general term may use by name."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sage.all as sage
from sage.all import QQ, SR

from ..domains.constants import elementary
from ..domains.constants.field import Scalar, is_rational
from ..domains.constants.signs import PI
from ..domains.constants.symbolic import to_expression
from ..domains.polynomials import Polynomial, T
from .factors import Growth, Sequence
from .symbolic_functions import bell_number, bernoulli, catalan_number, euler_number, fibonacci, lucas_number


@dataclass(frozen=True)
class Bernoulli(Sequence):
    def expression(self, n: Any) -> Any:
        return SR(bernoulli(n))

    def growth(self) -> Growth:
        """That of the even ones."""
        return Growth(QQ.one(), 1 / (2 * PI))


@dataclass(frozen=True)
class Euler(Sequence):
    def expression(self, n: Any) -> Any:
        return SR(euler_number(n))

    def growth(self) -> Growth:
        """That of the even ones."""
        return Growth(QQ.one(), 2 / PI)


@dataclass(frozen=True)
class Fibonacci(Sequence):
    @property
    def first_index(self) -> None:
        return None

    def expression(self, n: Any) -> Any:
        return SR(fibonacci(n))

    def growth(self) -> Growth:
        return Growth(base=(1 + elementary.power(QQ(5), elementary.HALF)) / 2)

    def recurrence(self) -> list[Polynomial]:
        return [T**0, T**0, -(T**0)]


@dataclass(frozen=True)
class Lucas(Fibonacci):
    def expression(self, n: Any) -> Any:
        return SR(lucas_number(n))


@dataclass(frozen=True)
class Catalan(Sequence):
    def expression(self, n: Any) -> Any:
        return SR(catalan_number(n))

    def growth(self) -> Growth:
        return Growth(base=QQ(4))

    def recurrence(self) -> list[Polynomial]:
        return [-4 * T - 2, T + 2]


@dataclass(frozen=True)
class Bell(Sequence):
    """It grows like n!/log(n)^n, which is not on the scale of ``Growth``."""

    def expression(self, n: Any) -> Any:
        return SR(bell_number(n))


@dataclass(frozen=True)
class Harmonic(Sequence):
    """The sum of 1/j^order over j from 1 to n."""

    order: int = 1

    def expression(self, n: Any) -> Any:
        return SR(sage.harmonic_number(n) if self.order == 1 else sage.harmonic_number(n, self.order))

    def growth(self) -> Growth:
        return Growth()

    def recurrence(self) -> list[Polynomial]:
        first, last = (T + 1) ** self.order, (T + 2) ** self.order
        return [first, -first - last, last]


@dataclass(frozen=True)
class Polygamma(Sequence):
    order: int = 0

    @property
    def first_index(self) -> None:
        return None

    def expression(self, n: Any) -> Any:
        return SR(sage.psi(self.order, n) if self.order else sage.psi(n))

    def growth(self) -> Growth:
        return Growth()

    def recurrence(self) -> list[Polynomial]:
        first, last = T ** (self.order + 1), (T + 1) ** (self.order + 1)
        return [first, -first - last, last]


@dataclass(frozen=True)
class FussBinomial(Sequence):
    """binomial(rate*n + offset, n), which is no hypergeometric term unless the rate is an integer."""

    rate: Scalar
    offset: Scalar

    def expression(self, n: Any) -> Any:
        return SR(sage.binomial(to_expression(self.rate) * n + to_expression(self.offset), n, hold=not n.is_numeric()))

    def growth(self) -> Growth:
        if not is_rational(self.rate):
            return super().growth()
        rates = ((self.rate, 1), (self.rate - 1, -1))
        return Growth(base=sage.prod((elementary.power(abs(r), sign * r) for r, sign in rates if r), QQ.one()))


@dataclass(frozen=True)
class SelfPower(Sequence):
    """(rate*n + offset)^(n + excess), the kin of n^n."""

    rate: Scalar
    offset: Scalar
    excess: int

    def expression(self, n: Any) -> Any:
        return (to_expression(self.rate) * n + to_expression(self.offset)) ** (n + self.excess)

    def growth(self) -> Growth:
        return Growth(QQ.one(), self.rate * elementary.exp(QQ.one()))
