"""
Taylor coefficients of special functions in a parameter, for which Sage has no function.

Each evaluates numerically to any precision, and gives a proved ``enclosure``.
"""

from __future__ import annotations

from math import prod
from typing import Any

import sage.all as sage
from sage.all import SR, ZZ, ComplexBallField, RealBallField, latex
from sage.symbolic.function import BuiltinFunction

from ..compat import zeta_series
from ..interrupts import allow_interrupt

GUARD_BITS, MOST_TERMS, MOST_REMEMBERED = 40, 10**5, 8
EPSILON = "epsilon"
Line = tuple[Any, Any]  # a parameter and its slope


class _Enclosed(BuiltinFunction):
    def enclosure(self, field: Any, *operands: Any) -> Any:
        raise NotImplementedError

    def _evalf_(self, *operands: Any, parent: Any = None, algorithm: Any = None) -> Any:
        precision = parent.precision() if hasattr(parent, "precision") else 53
        for bits in (precision + GUARD_BITS, 2 * precision + 8 * GUARD_BITS):
            field, floats = ComplexBallField(bits), sage.ComplexField(bits)
            value = self.enclosure(field, *(field(floats(operand)) for operand in operands))
            if value.accuracy() >= precision:
                break
        if not value.real().is_finite():
            raise ValueError(f"{self.name()} has no value that can be computed here")
        result = sage.ComplexField(precision)(value.mid())
        return result.real() if value.imag().is_zero() else result


def _index(ball: Any) -> int:
    return int(ball.real().mid().round())


class HurwitzTaylor(_Enclosed):
    """(k, s, a): the coefficient of epsilon^k in Hurwitz's zeta(s + epsilon, a); at s = 1, in its Laurent series."""

    def __init__(self) -> None:
        super().__init__("hurwitz_zeta_taylor", nargs=3)

    def _eval_(self, k: Any, s: Any, a: Any) -> Any:
        if SR(k).is_trivial_zero():
            return -sage.psi(a) if SR(s - 1).is_trivial_zero() else sage.hurwitz_zeta(s, a)
        if SR(k - 1).is_trivial_zero() and SR(s).is_trivial_zero() and SR(a).is_numeric() and a in sage.QQ and a > 0:
            return sage.log(sage.gamma(SR(a))) - sage.log(2 * sage.pi) / 2
        return None

    def enclosure(self, field: Any, *operands: Any) -> Any:
        k, s, a = operands
        is_pole = s.is_exact() and (s - 1).is_zero()
        value = zeta_series(field["e"]([s, 1]), _index(k) + 1, a, is_pole)[_index(k)]
        return field(value.real()) if s.imag().is_zero() and a.imag().is_zero() and a.real() > 0 else value

    def _print_latex_(self, k: Any, s: Any, a: Any) -> str:
        return rf"\left([\epsilon^{{{latex(k)}}}]\,\zeta\left({latex(s)} + \epsilon, {latex(a)}\right)\right)"


def _lines(p: int, entries: Any) -> tuple[list[Line], list[Line]]:
    lines = list(zip(entries[::2], entries[1::2]))
    return lines[:p], lines[p:]


def _hypergeometric(upper: list[Any], lower: list[Any], z: Any) -> Any:
    """Without the parameters that cancel."""
    kept, lower = [], [*map(SR, lower)]
    for a in map(SR, upper):
        if (j := next((j for j, b in enumerate(lower) if b.is_trivially_equal(a)), None)) is None:
            kept.append(a)
        else:
            del lower[j]
    return sage.hypergeometric(kept, lower, SR(z))


class HypergeometricTaylor(_Enclosed):
    """
    (k, z, p, a, a', ..., b, b', ...): the coefficient of epsilon^k in pFq(a + a'*epsilon, ...; b + b'*epsilon, ...; z).

    The series must converge, and no b may be a pole of its terms.
    """

    def __init__(self) -> None:
        super().__init__("hypergeometric_taylor", nargs=0)
        self._sums: dict[Any, list[Any]] = {}

    def _eval_(self, k: Any, z: Any, p: Any, *entries: Any) -> Any:
        if not SR(k).is_trivial_zero() or not SR(p).is_numeric():
            return None
        upper, lower = ([c for c, _ in side] for side in _lines(int(p), entries))
        return _hypergeometric(upper, lower, z)

    def enclosure(self, field: Any, *operands: Any) -> Any:
        k, key = _index(operands[0]), (field.precision(), *((u.mid(), u.rad()) for u in operands[1:]))
        if len(self._sums.get(key, ())) <= k:
            found = _taylor_balls(field, max(8, 2 * k), operands[1], *_lines(_index(operands[2]), operands[3:]))
            self._sums = {**(self._sums if len(self._sums) < MOST_REMEMBERED else {}), key: found}
        return self._sums[key][k]

    def _print_latex_(self, k: Any, z: Any, p: Any, *entries: Any) -> str:
        sides = [[SR(c + d * SR.symbol(EPSILON)) for c, d in side] for side in _lines(int(p), entries)]
        return rf"\left([\epsilon^{{{latex(k)}}}]\,{latex(sage.hypergeometric(*sides, z, hold=True))}\right)"


class RepeatedHypergeometric(BuiltinFunction):
    """(k, c, z, p, a, ..., b, ...): pFq(a, ...; b, ...; z) with k more upper parameters c and lower ones c + 1."""

    def __init__(self) -> None:
        super().__init__("repeated_hypergeometric", nargs=0)

    def _eval_(self, k: Any, c: Any, z: Any, p: Any, *entries: Any) -> Any:
        if not SR(k).is_numeric() or not SR(p).is_numeric():
            return None
        upper, lower = [*entries[: int(p)], *[c] * int(k)], [*entries[int(p) :], *[c + 1] * int(k)]
        return _hypergeometric(upper, lower, z)


def _taylor_balls(field: Any, length: int, z: Any, upper: list[Line], lower: list[Line]) -> list[Any]:
    """A partial sum as a quotient of polynomials; Cauchy's estimate on a circle bounds what the rest adds."""
    unknown, reals = [field(sage.NaN)] * length, RealBallField(30)

    def size(ball: Any) -> Any:
        return reals(ball.above_abs().upper())

    radius = reals(1) / 2
    for b, slope in lower:
        nearest = max(0, -_index(b))
        gap = reals((b + nearest).below_abs().lower()).min(reals(1) / 4)
        radius = radius.min(gap / (2 * size(slope) + 1))
    radius = reals(radius.lower())
    if not radius > 0:
        return unknown
    ring = ComplexBallField(field.precision() + 8 * length)["e"]
    term, top, bottom, largest = ring.one(), ring.zero(), ring.one(), reals(1)
    tops, bottoms = ([size(c) + radius * size(d) for c, d in side] for side in (upper, lower))
    goal = radius**length / reals(2) ** field.precision()
    for n in range(MOST_TERMS):
        allow_interrupt()
        if largest < goal and all(c < n for c in bottoms):
            # Each quotient here falls as n grows, so this bounds the ratio of all later terms.
            ratio = size(z) * prod(n + c + 1 for c in tops) / prod((n - c for c in bottoms), start=reals(n + 1))
            if ratio < 1:
                total, rest = top * bottom.inverse_series_trunc(length), largest / (1 - ratio)
                is_real = all(c.imag().is_zero() for c in (z, *(c for line in upper + lower for c in line)))
                return [_widened(field(total[k]), rest / radius**k, is_real) for k in range(length)]
        rise, fall = (prod((ring([c, d]) + n for c, d in side), start=ring.one()) for side in (upper, lower))
        fall *= ZZ(n + 1)
        top, bottom, term = (p.truncate(length) for p in ((top + term) * fall, bottom * fall, term * (rise * z)))
        largest *= size(z) * prod(size(c + n) + radius * size(d) for c, d in upper) / (n + 1)
        largest /= prod(reals((c + n).below_abs().lower()) - radius * size(d) for c, d in lower)
        largest = reals(largest.upper())
    return unknown


def _widened(value: Any, error: Any, is_real: bool) -> Any:
    return value.parent()(value.real().add_error(error)) if is_real else value.add_error(error)


hurwitz_zeta_taylor = HurwitzTaylor()
hypergeometric_taylor = HypergeometricTaylor()
repeated_hypergeometric = RepeatedHypergeometric()
