"""Enclosures of definite integrals: Arb's integration inside, and a bound by a power at an improper end."""

from __future__ import annotations

import operator
from collections.abc import Callable
from math import prod
from typing import Any, NamedTuple

from sage.all import QQ, SR, ComplexBallField
from sage.symbolic.operators import add_vararg, mul_vararg

from .functions import MEROMORPHIC, Ball, function_ball, indeterminate, is_finite, named_ball, real_where

FIELD = ComplexBallField(128)
MOST_EVALUATIONS = 6000
TOLERANCE = 2.0**-44
FLAT_ORDER = 16  # a decaying exponential is bounded by this power
_CUT_ON_THE_REAL_AXIS = frozenset(
    """log log_gamma cos_integral cosh_integral exp_integral_e1 bessel_J bessel_Y bessel_I bessel_K arcsin arccos
    arctanh arccosh dilog polylog elliptic_kc elliptic_ec""".split()
)
_BOUNDS_ON_THE_REAL_AXIS = {"sin": 1, "cos": 1, "tanh": 1, "erf": 1, "sech": 1, "arctan": 2, "sin_integral": 2}

Evaluator = Callable[[Ball, bool], Ball]  # with ``True``, indeterminate unless analytic on the ball


def _name(expression: Any) -> str:
    return expression.operator().name() if hasattr(expression.operator(), "name") else ""


def _is_analytic(name: str, arguments: list[Ball]) -> bool:
    if name in MEROMORPHIC and len(arguments) == 1:
        return True
    if name in ("arctan", "arcsinh"):
        return not arguments[0].real().contains_zero() or bool(arguments[0].imag().abs() < 1)
    return name in _CUT_ON_THE_REAL_AXIS and all(
        u.real() > 0 or not u.imag().contains_zero() for u in real_where(name, arguments) or ()
    )


def _evaluator(expression: Any, t: Any, values: dict[str, Any]) -> Evaluator:
    head, operands, name = expression.operator(), expression.operands(), _name(expression)
    if head is None:
        if expression.is_trivially_equal(t):
            return lambda z, _: z
        if expression.is_numeric():
            value = FIELD(expression.pyobject())
        else:
            value = FIELD(values[str(expression)]) if str(expression) in values else named_ball(str(expression), FIELD)
        return lambda *_: value
    parts = [_evaluator(operand, t, values) for operand in operands]

    def evaluated(z: Ball, analytic: bool) -> Ball:
        arguments = [part(z, analytic) for part in parts]
        if head in (add_vararg, mul_vararg):
            return sum(arguments) if head is add_vararg else prod(arguments)
        if head is operator.pow:
            return arguments[0].pow(arguments[1], analytic)
        if analytic and not _is_analytic(name, arguments):
            return indeterminate(FIELD)
        return function_ball(name, arguments, FIELD)

    if expression.has(t):
        return evaluated
    fixed = evaluated(FIELD(0), False)
    return lambda *_: fixed


class _Bound(NamedTuple):
    """For all small positive s, the function is s^order times a number in the ball."""

    order: Any
    ball: Ball


class _NearZero:
    """Bounds on the interval from 0 to ``reach``."""

    def __init__(self, s: Any, reach: Any, values: dict[str, Any]) -> None:
        self.s, self.reach, self.values = s, FIELD.base()(reach), values

    def lowered(self, bound: _Bound, order: Any) -> Ball:
        if bound.order == order:
            return bound.ball
        return bound.ball * self.reach.parent()(0).union(self.reach ** (bound.order - order))

    def of(self, expression: Any) -> _Bound:
        head, operands = expression.operator(), expression.operands()
        if not expression.has(self.s):
            return _Bound(QQ(0), _evaluator(expression, self.s, self.values)(FIELD(0), False))
        if head is None:
            return _Bound(QQ(1), FIELD(1))
        if head is operator.pow:
            return self._power(*operands)
        parts = list(map(self.of, operands))
        if head is mul_vararg:
            return _Bound(sum(part.order for part in parts), prod(part.ball for part in parts))
        if head is add_vararg:
            order = min(part.order for part in parts)
            return self._by_slope(expression, _Bound(order, sum(self.lowered(part, order) for part in parts)))
        return self._by_slope(expression, self._call(_name(expression), parts))

    def _by_slope(self, expression: Any, bound: _Bound) -> _Bound:
        """A function that vanishes at 0 is the integral of its derivative."""
        if bound.order or not is_finite(bound.ball) or not bound.ball.contains_zero():
            return bound
        try:
            if not expression.subs({self.s: 0}).is_trivial_zero():
                return bound
        except (ValueError, ZeroDivisionError, RuntimeError):
            return bound
        if any(
            _name(part) in ("floor", "ceil", "frac", "sgn", "unit_step", "heaviside") for part in _parts(expression)
        ):
            return bound
        slope = self.of(expression.derivative(self.s))
        return _Bound(slope.order + 1, slope.ball / (slope.order + 1)) if slope.order > -1 else bound

    def _power(self, base: Any, exponent: Any) -> _Bound:
        if exponent.has(self.s):
            return self._call("exp", [self.of(exponent * base.log(hold=True))])
        if _name(base) == "cosh":
            u = base.operands()[0]
            return self._power((u.exp() + (-u).exp()) / 2, exponent)
        fixed = QQ(exponent.subs({v: self.values[str(v)] for v in exponent.variables() if str(v) in self.values}))
        if fixed < 0 and base.operator() is add_vararg:
            for term in base.operands():  # a growing exponential is taken out
                for factor in term.operands() if term.operator() is mul_vararg else [term]:
                    inner = self.of(factor.operands()[0]) if _name(factor) == "exp" else None
                    if inner is not None and inner.order < 0 and inner.ball.imag().is_zero() and inner.ball.real() > 0:
                        rest = sum(other / factor for other in base.operands())
                        first, second = self.of((fixed * factor.operands()[0]).exp()), self._power(rest, exponent)
                        return _Bound(first.order + second.order, first.ball * second.ball)
        inner = self.of(base)
        return _Bound(inner.order * fixed, inner.ball**fixed)

    def _call(self, name: str, parts: list[_Bound]) -> _Bound:
        order, ball = parts[-1]
        reals = FIELD.base()
        if name == "log" and order:  # s^(1/16)*|log(s)| is at most 16/e
            small = FIELD(0).real().add_error(6)
            return _Bound(QQ((-1, 16)), order * small + self.lowered(_Bound(0, ball.log()), QQ((-1, 16))))
        if all(part.order >= 0 for part in parts):
            return _Bound(QQ(0), function_ball(name, [self.lowered(part, 0) for part in parts], FIELD))
        if name == "exp" and ball.real() < 0:  # exp(-y) is at most (n/(e*y))^n
            n = FLAT_ORDER / -order
            top = (n / (reals(1).exp() * -reals(ball.real().upper()))) ** n
            return _Bound(
                QQ(FLAT_ORDER), FIELD(reals(0).union(top)) if ball.imag().is_zero() else FIELD(0).add_error(top)
            )
        if name in _BOUNDS_ON_THE_REAL_AXIS and ball.imag().is_zero():
            return _Bound(QQ(0), FIELD(reals(0).add_error(_BOUNDS_ON_THE_REAL_AXIS[name])))
        return _Bound(QQ(0), indeterminate(FIELD))


def _parts(expression: Any) -> list[Any]:
    return [expression, *(part for operand in expression.operands() for part in _parts(operand))]


def _inside(integrand: Any, t: Any, low: Any, high: Any, values: dict[str, Any]) -> Ball:
    return FIELD.integral(
        _evaluator(integrand, t, values),
        low,
        high,
        rel_tol=TOLERANCE,
        abs_tol=TOLERANCE**2,
        eval_limit=MOST_EVALUATIONS,
    )


def _from_zero(integrand: Any, s: Any, values: dict[str, Any]) -> Ball:
    """The integral from 0 to 1; only the end 0 may be improper."""
    if is_finite(_evaluator(integrand, s, values)(FIELD(0), True)):
        return _inside(integrand, s, 0, 1, values)
    for bits in (4, 8, 16, 32, 64):
        reach = QQ((1, 2**bits))
        order, ball = _NearZero(s, reach, values).of(integrand)
        tail = ball * FIELD(reach) ** (order + 1) / (order + 1) if order > -1 else indeterminate(FIELD)
        if is_finite(tail) and tail.rad() < 2.0**-30:
            break
    if not is_finite(tail):
        return tail
    # On a logarithmic scale the singular end is far from every part of the path.
    return tail + _inside(integrand.subs({s: s.exp()}) * s.exp(), s, FIELD(reach).log(), 0, values)


def integral_ball(integrand: Any, t: Any, low: Any, high: Any, values: dict[str, Any]) -> Ball:
    """With numbers for the parameters, by name. It has some 40 bits at best, and is indeterminate if not proved."""
    s = SR.symbol()
    finite = [end for end in (low, high) if not end.is_infinity()]
    middle = sum(finite) / 2 if len(finite) == 2 else SR(0)
    if len(finite) == 1:
        middle = finite[0] + (1 if low.is_positive_infinity() or high.is_positive_infinity() else -1)
    total = FIELD(0)
    try:
        for sign, end in ((1, low), (-1, high)):
            if end.is_infinity():
                path = middle + (1 / s - 1) * (1 if end.is_positive_infinity() else -1)
            else:
                path = end + (middle - end) * s
            total += sign * _from_zero(integrand.subs({t: path}) * path.derivative(s), s, values)
    except (TypeError, ValueError, ZeroDivisionError, NotImplementedError):
        return indeterminate(FIELD)
    return total
