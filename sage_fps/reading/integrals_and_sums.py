"""Held integrals and infinite sums inside an expression."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, ZZ, oo
from sage.symbolic.operators import add_vararg

from ..calculus import branches
from ..calculus.composition import compose
from ..calculus.sequences import formula_node
from ..domains.constants.balls import ball
from ..domains.constants.field import Scalar
from ..domains.constants.signs import is_plainly_real, is_real, known_sign
from ..domains.constants.symbolic import to_constant, to_expression
from ..errors import FPSError, UndecidedError
from ..holonomic.proof import leading_terms
from ..operators.operator import Monomial
from ..series.arithmetic import add, constant, derivative, integral, integrated, multiply, scale
from ..series.node import Node
from ..series.point import Point
from .expressions import Reader
from .termwise_integrals import as_power, factors_of, from_zero, moment, with_parameter


def read_sum(reader: Reader, expression: Any) -> Node:
    """A sum of c(k) * u^(m*k + r), where u tends to zero."""
    summand, k, low, high = expression.operands()
    if not high.is_infinity():
        return add(*(reader.read(summand.subs({k: i})) for i in range(ZZ(low), ZZ(high) + 1)))
    term, front, inner = SR.one(), SR.one(), []
    for factor in factors_of(summand):
        base, exponent = as_power(factor)
        slope = exponent.derivative(k)
        if not reader.depends(factor):
            term *= factor
        elif base.has(k) or slope.has(k):
            raise UndecidedError(f"cannot expand {expression}: its summand is no monomial in the variable")
        else:
            front *= base ** exponent.subs({k: 0})
            inner.append(reader.read(base**slope))
    argument = multiply(*inner)
    if branches.approach(argument).head:
        raise UndecidedError(f"cannot expand {expression} about a point other than its own")
    return multiply(reader.read(front), compose(formula_node(term, k, int(low)), argument))


def read_integral(reader: Reader, expression: Any) -> Node:
    integrand, t, *bounds = expression.operands()
    own = next((node for symbol, node in reader.bindings if symbol.is_trivially_equal(t)), None)
    if not bounds:
        if own is None:
            raise UndecidedError(f"cannot expand {expression}: it has no bounds, and the variable is a parameter of it")
        return integral(multiply(reader.read(integrand), derivative(own)))
    dummy = SR.symbol()
    parts = _separated(reader, integrand.subs({t: dummy}), dummy)
    if all(not reader.depends(inside) for _, inside in parts):
        return add(
            *(multiply(reader.read(outside), _between(reader, inside, dummy, *bounds)) for outside, inside in parts)
        )
    return with_parameter(reader, integrand.subs({t: dummy}), dummy, *bounds)


def _separated(reader: Reader, integrand: Any, t: Any) -> list[tuple[Any, Any]]:
    """Pairs of a factor without ``t`` and the rest; multiplied out if that leaves the variable outside."""

    def split(term: Any) -> tuple[Any, Any]:
        inside = sage.prod((factor for factor in factors_of(term) if factor.has(t)), SR.one())
        return term / inside, inside

    whole = split(integrand)
    if not reader.depends(whole[1]):
        return [whole]
    expanded = integrand.expand()
    return [split(term) for term in (expanded.operands() if expanded.operator() is add_vararg else [expanded])]


def _between(reader: Reader, integrand: Any, t: Any, low: Any, high: Any) -> Node:
    """For an integrand that does not hold the variable."""
    ends, moving = [], []
    for bound, other, sign in ((low, high, -1), (high, low, 1)):
        parts = branches.approach(reader.read(bound)) if reader.depends(bound) else None
        if parts is None or (parts.small is None and parts.limit() is not None):
            ends.append(bound if parts is None else to_expression(parts.limit()))
            continue
        node = reader.read(bound)
        slope = multiply(Reader([(t, node)]).read(integrand), derivative(node))
        ends.append(branches.real_side(node) * SR(oo) if parts.limit() is None else to_expression(parts.limit()))
        if any(map(_diverges, leading_terms(slope))):
            side = branches.real_side(node if parts.small is None or parts.limit() is None else parts.small)
            point = Point(t, None if parts.limit() is None else ends[-1], side)
            return scale(_regularized(reader, integrand, point, other, bound), QQ(sign))
        moving.append(scale(integral(slope), QQ(sign)))
    return add(constant(_definite(integrand, t, *ends)), *moving)


def _diverges(term: Monomial) -> bool:
    return is_real(term.total) and known_sign(term.total + 1) in (-1, 0)


def _regularized(reader: Reader, integrand: Any, point: Point, low: Any, high: Any) -> Node:
    """For an upper bound that tends to a point where the integral diverges: the terms at fault are integrated apart."""
    t, variable = point.variable, point.variable_node()
    middle = low
    if reader.depends(low) or low.is_infinity() or point.at is None:
        middle = SR(point.side) if point.at is None else point.at + point.side
    local = multiply(Reader([(t, variable)]).read(integrand), derivative(variable))
    singular = {m: c for m, c in local.terms(local.lower, QQ.zero()).items() if _diverges(m)}
    primitive: Any = sum(
        to_expression(c) * point.local_variable() ** to_expression(m.total) * point.local_variable().log() ** m.log
        for m, c in integrated(singular).items()
    )
    rest = _between(reader, integrand - primitive.derivative(t), t, middle, high)
    outer = [] if middle is low else [_between(reader, integrand, t, low, middle)]
    return add(rest, reader.read(primitive.subs({t: high}) - primitive.subs({t: middle})), *outer)


def _definite(integrand: Any, t: Any, low: Any, high: Any) -> Scalar:
    if low.is_trivially_equal(high) or integrand.is_trivial_zero():
        return QQ.zero()
    with suppress(UndecidedError):
        return to_constant(
            sum(sign * moment(weight, t, end) for sign, weight, end in from_zero(integrand, t, low, high))
        )
    if (
        high.is_negative_infinity()
        or low.is_positive_infinity()
        or (not (low.is_infinity() or high.is_infinity()) and known_sign(to_constant(high - low)) == -1)
    ):
        return -_definite(integrand, t, high, low)
    names = {str(v) for e in (integrand, low, high) for v in e.variables()}
    s = SR.symbol(next(name for name in ("s", "u", "v", "_s") if name not in names))
    held = to_constant(expression := sage.integrate(integrand.subs({t: s}), s, low, high, hold=True))
    if len(names) == 1:
        # Sage's value is used only if a numerical integration confirms it.
        with suppress(FPSError, ValueError, TypeError, RuntimeError):
            value = to_constant(
                SR(
                    sage.integrate(
                        *expression.operands(),
                    )
                )
            )
            is_as_real = is_plainly_real(value) or not is_plainly_real(held)
            return value if is_as_real and ball(value).overlaps(ball(held)) else held
    return held


Reader.forms.update(integrate=read_integral, sum=read_sum)
