"""Upper bounds for an expression beside a point, where it may have an essential singularity."""

from __future__ import annotations

import operator
from contextlib import suppress
from typing import Any, NamedTuple

import sage.all as sage
from sage.all import QQ
from sage.symbolic.operators import add_vararg, mul_vararg

from ...calculus import branches
from ...calculus.exponents import compare, largest_terms
from ...domains.constants.field import Scalar, narrow
from ...domains.constants.signs import is_real, real_and_imaginary
from ...domains.constants.symbolic import operator_name, to_constant
from ...errors import NoSeriesError, UndecidedError
from ...functions.rows import Definition, U
from ...functions.table import TABLE
from ...operators.operator import Monomial
from ...series.arithmetic import Finite, add, scale, subtract
from ...series.node import Node
from ..forms.reader import Reader

HALF = QQ((1, 2))
BOUNDED = """sin cos tanh erf sin_integral cos_integral fresnel_sin fresnel_cos arctan sgn frac heaviside
    unit_step""".split()
# For real u that tends to plus infinity, and to minus infinity: E and p, such that the function is O(exp(E) * |u|^p).
FAR: dict[tuple[str | None, int], Any] = {
    ("erfc", 1): lambda: ((-(U**2), -1), (0, 0)),
    ("erfi", 1): lambda: ((U**2, -1), (U**2, -1)),
    ("Ei", 1): lambda: ((U, -1), (U, -1)),
    ("exp_integral_e1", 1): lambda: ((-U, -1), (-U, -1)),
    ("sinh_integral", 1): lambda: ((U, -1), (-U, -1)),
    ("cosh_integral", 1): lambda: ((U, -1), (-U, -1)),
    ("airy_ai", 1): lambda: ((-2 * U ** (3 * HALF) / 3, -HALF / 2), (0, -HALF / 2)),
    ("airy_bi", 1): lambda: ((2 * U ** (3 * HALF) / 3, -HALF / 2), (0, -HALF / 2)),
    ("gamma", 2): lambda a: ((-U, a - 1), (-U, a - 1)),
    ("bessel_J", 2): lambda _: ((0, -HALF), (0, -HALF)),
    ("bessel_Y", 2): lambda _: ((0, -HALF), (0, -HALF)),
    ("bessel_I", 2): lambda _: ((U, -HALF), (-U, -HALF)),
    ("bessel_K", 2): lambda _: ((-U, -HALF), (-U, -HALF)),
}


class Bound(NamedTuple):
    """The modulus is O(exp(rate) * t^power), up to logarithms. If ``is_sharp``, it is no smaller either."""

    rate: Node  # real monomials that grow faster than log(t)
    power: Scalar
    is_sharp: bool

    def times(self, other: Bound) -> Bound:
        return Bound(add(self.rate, other.rate), narrow(self.power + other.power), self.is_sharp and other.is_sharp)

    def raised(self, exponent: Scalar) -> Bound:
        return Bound(scale(self.rate, exponent), narrow(self.power * exponent), self.is_sharp)

    def against(self, other: Bound) -> int:
        """1 if this is the larger."""
        return branches.real_side(subtract(self.rate, other.rate)) or compare(other.power, self.power)


ONE = Bound(Finite({}), QQ.zero(), False)


def bound(reader: Reader, expression: Any) -> Bound:
    with suppress(NoSeriesError, UndecidedError):
        terms = largest_terms(reader.read(expression))
        exponents = {m.total for m in terms}
        return Bound(Finite({}), next(iter(exponents), QQ(100)), len(exponents) == 1)
    head, operands = expression.operator(), expression.operands()
    if head is mul_vararg:
        first, *others = (bound(reader, operand) for operand in operands)
        for other in others:
            first = first.times(other)
        return first
    if head is add_vararg:
        return _largest([bound(reader, operand) for operand in operands])
    if head is operator.pow and reader.depends(operands[1]):
        return _exponential(reader.read(operands[1] * sage.log(operands[0], hold=True)))
    if head is operator.pow:
        base, exponent = bound(reader, operands[0]), to_constant(operands[1])
        if is_real(exponent) and (base.is_sharp or compare(exponent, QQ.zero()) > 0):
            return base.raised(exponent)
    elif operands and not any(map(reader.depends, operands[:-1])):
        return _of_call(reader, operator_name(expression), operands[:-1], operands[-1])
    raise _unknown()


def _unknown() -> UndecidedError:
    return UndecidedError("cannot show that an integral converges: the growth of its integrand is not known")


def _largest(bounds: list[Bound]) -> Bound:
    best = bounds[0]
    for other in bounds[1:]:
        side = other.against(best)
        best = other if side > 0 else best if side < 0 else best._replace(is_sharp=False)
    return best


def _exponential(exponent: Node) -> Bound:
    rate, power = {}, QQ.zero()
    for m, value in branches.approach(exponent).head.items():
        if m.exponent < 0 or m.log:
            if (parts := real_and_imaginary(value)) is None:
                raise _unknown()
            if m == Monomial(QQ.zero(), log=1):
                power = parts[0]
            elif parts[0]:
                rate[m] = parts[0]
    return Bound(Finite(rate), power, True)


def _of_call(reader: Reader, name: str | None, parameters: list[Any], operand: Any) -> Bound:
    if name == "abs":
        return bound(reader, operand)
    if name == "log" and (inner := bound(reader, operand)).is_sharp and inner.against(ONE):
        return Bound(Finite({}), next(iter(largest_terms(inner.rate)), Monomial(QQ.zero())).exponent, True)
    row = TABLE.get((name or "", len(parameters) + 1))
    if isinstance(row, Definition) and name not in BOUNDED and (name, 1) not in FAR:
        return bound(reader, row.expression(*parameters).subs({U: operand}))
    try:
        argument = reader.read(operand)
    except NoSeriesError:
        return _of_bounded_argument(reader, name, operand)
    if name == "exp":
        return _exponential(argument)
    if name in ("sinh", "cosh"):
        return _largest([_exponential(argument), _exponential(scale(argument, QQ(-1)))])
    if branches.limit(argument) is not None:
        raise _unknown()
    side = branches.real_side(argument)
    if name in BOUNDED:
        return ONE._replace(is_sharp=name in ("tanh", "erf", "arctan", "sin_integral"))
    if name == "hypergeometric" and (excess := len(parameters[1].operands()) + 1 - len(parameters[0].operands())) > 0:
        return _exponential(reader.at(2 * excess * (side * U) ** QQ((1, excess)), argument))._replace(is_sharp=False)
    if (name, len(parameters) + 1) not in FAR:
        raise _unknown()
    rate, power = FAR[name, len(parameters) + 1](*parameters)[side < 0]
    return (
        bound(reader, operand)
        .raised(to_constant(sage.SR(power)))
        .times(_exponential(reader.at(rate, argument)))
        ._replace(is_sharp=False)
    )


def _of_bounded_argument(reader: Reader, name: str | None, operand: Any) -> Bound:
    """Bounds hold up to logarithms, so the argument must be smaller than 1, or a plain wave."""
    is_wave = operator_name(operand) in ("sin", "cos") and reader.read(operand.operands()[0]).is_plainly_real()
    if is_wave or bound(reader, operand).against(ONE) < 0:
        if name in ("exp", "cos", "cosh"):
            return ONE._replace(is_sharp=name != "cos")
        if name in ("sin", "sinh", "erf", "arctan", "tanh"):
            return bound(reader, operand)
    raise _unknown()
