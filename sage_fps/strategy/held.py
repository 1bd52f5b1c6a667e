"""Held integrals and infinite sums inside an expression."""

from __future__ import annotations

import operator
from contextlib import suppress
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, ZZ, gamma, oo, pi
from sage.symbolic.operators import add_vararg, mul_vararg

from ..closed.point import Point
from ..constants.balls import ball
from ..constants.field import Scalar
from ..constants.signs import is_plainly_real, is_real, known_sign
from ..constants.symbolic import operator_name, to_constant, to_expression
from ..errors import FPSError, UndecidedError
from ..holonomic.proof import leading_terms
from ..local.analytic import Hadamard
from ..local.arithmetic import add, constant, derivative, integral, integrated, monomial, multiply, scale
from ..local.node import Node
from ..operators.operator import Monomial
from . import build
from .composition import compose
from .reader import Reader
from .sequences import formula_node


def _factors(expression: Any) -> list[Any]:
    return expression.operands() if expression.operator() is mul_vararg else [expression]


def _as_power(factor: Any) -> list[Any]:
    return factor.operands() if factor.operator() is operator.pow else [factor, SR.one()]


def read_sum(reader: Reader, expression: Any) -> Node:
    """A sum of c(k) * u^(m*k + r), where u tends to zero."""
    summand, k, low, high = expression.operands()
    if not high.is_infinity():
        return add(*(reader.read(summand.subs({k: i})) for i in range(ZZ(low), ZZ(high) + 1)))
    term, front, inner = SR.one(), SR.one(), []
    for factor in _factors(summand):
        base, exponent = _as_power(factor)
        slope = exponent.derivative(k)
        if not reader.depends(factor):
            term *= factor
        elif base.has(k) or slope.has(k):
            raise UndecidedError(f"cannot expand {expression}: its summand is no monomial in the variable")
        else:
            front *= base ** exponent.subs({k: 0})
            inner.append(reader.read(base**slope))
    argument = multiply(*inner)
    if build.approach(argument).head:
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
    return _with_parameter(reader, integrand.subs({t: dummy}), dummy, *bounds)


def _separated(reader: Reader, integrand: Any, t: Any) -> list[tuple[Any, Any]]:
    """Pairs of a factor without ``t`` and the rest; multiplied out if that leaves the variable outside."""

    def split(term: Any) -> tuple[Any, Any]:
        inside = sage.prod((factor for factor in _factors(term) if factor.has(t)), SR.one())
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
        parts = build.approach(reader.read(bound)) if reader.depends(bound) else None
        if parts is None or (parts.small is None and parts.limit() is not None):
            ends.append(bound if parts is None else to_expression(parts.limit()))
            continue
        node = reader.read(bound)
        slope = multiply(Reader([(t, node)]).read(integrand), derivative(node))
        ends.append(build.real_side(node) * SR(oo) if parts.limit() is None else to_expression(parts.limit()))
        if any(map(_diverges, leading_terms(slope))):
            side = build.real_side(node if parts.small is None or parts.limit() is None else parts.small)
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
    primitive = sum(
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
            sum(sign * _moment(weight, t, end) for sign, weight, end in _from_zero(integrand, t, low, high))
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


def _from_zero(integrand: Any, t: Any, low: Any, high: Any) -> list[tuple[Any, Any, Any]]:
    """
    Triples of a factor, an integrand and an upper bound 1, pi/2 or infinity, for integrals from 0 with the same
    sum.
    """
    if not low.is_trivial_zero():
        negated = [(-factor, *rest) for factor, *rest in _from_zero(integrand, t, SR.zero(), low)]
        return [*_from_zero(integrand, t, SR.zero(), high), *negated]
    if high.is_trivial_zero():
        return []
    if high.is_negative_infinity() or (not high.is_infinity() and known_sign(to_constant(high)) == -1):
        return [(-factor, f, end) for factor, f, end in _from_zero(integrand.subs({t: -t}), t, low, -high)]
    if high.is_infinity() or (high - pi / 2).is_trivial_zero():
        return [(1, integrand, high)]
    for end, wave in ((2 * pi, sage.sin(t)), (pi, sage.cos(t))):
        if (high - end).is_trivial_zero() and not integrand.subs({sage.sin(t): pi, sage.cos(t): pi}).has(t):
            return [part for f in (integrand, integrand.subs({wave: -wave})) for part in _from_zero(f, t, low, end / 2)]
    return [(high, integrand.subs({t: high * t}), SR.one())]


def _moment(weight: Any, t: Any, end: Any) -> Any:
    """Euler's integrals from 0: the beta function in two forms, and the gamma function."""
    front, rate, inner = SR.one(), None, None
    exponents = dict.fromkeys(("t", "sin", "cos", "rest"), SR.zero())
    for factor in _factors(weight):
        base, exponent = _as_power(factor)
        if not factor.has(t):
            front *= factor
        elif exponent.has(t):
            raise UndecidedError("cannot expand this integral: its weight has no known moments")
        elif base.is_trivially_equal(t) or (
            operator_name(base) in exponents and base.operands()[0].is_trivially_equal(t)
        ):
            exponents[operator_name(base) or "t"] += exponent
        elif operator_name(base) == "exp" and rate is None:
            rate = -base.operands()[0] * exponent
        elif base.operator() is add_vararg and inner is None:
            inner, exponents["rest"] = base, exponent
        else:
            raise UndecidedError("cannot expand this integral: its weight has no known moments")
    has_waves = not (exponents["sin"].is_trivial_zero() and exponents["cos"].is_trivial_zero())
    p = exponents["t"] + 1
    if (end - pi / 2).is_trivial_zero() and rate is inner is None and exponents["t"].is_trivial_zero():
        return front * _beta((exponents["sin"] + 1) / 2, (exponents["cos"] + 1) / 2) / 2
    if not has_waves and end.is_infinity() and inner is None and rate is not None:
        size, degree = _monomial_in(rate, t)
        if known_sign(to_constant(size)) == 1:
            return front * _convergent(p / degree) / (degree * size ** (p / degree))
    if not has_waves and rate is None and (end - 1).is_trivial_zero():
        if inner is None:
            return front * _convergent(p) / gamma(p + 1)
        level = sum(term for term in inner.operands() if not term.has(t))
        size, degree = _monomial_in(level - inner, t)
        if (size - level).is_trivial_zero():
            return front * level ** exponents["rest"] * _beta(p / degree, exponents["rest"] + 1) / degree
    raise UndecidedError("cannot expand this integral: its weight has no known moments")


def _convergent(argument: Any) -> Any:
    """Gamma, as an integral that must converge at the first index."""
    first = to_constant(argument.subs({MOMENT_INDEX: 0}))
    if is_real(first) and known_sign(first) in (-1, 0):
        raise UndecidedError("cannot expand an integral whose terms diverge")
    return gamma(argument)


def _beta(a: Any, b: Any) -> Any:
    return _convergent(a) * _convergent(b) / gamma(a + b)


def _monomial_in(expression: Any, t: Any) -> tuple[Any, Any]:
    degree = (expression.derivative(t) * t / expression).expand()
    if not degree.is_numeric() or not degree > 0:
        raise UndecidedError("cannot expand this integral: its weight has no known moments")
    return expression.subs({t: 1}), degree


MOMENT_INDEX = SR.symbol()


def _with_parameter(reader: Reader, integrand: Any, t: Any, low: Any, high: Any) -> Node:
    """Termwise, for an integrand w(t) * F(x * m(t)) whose moments are Euler's integrals."""
    if reader.depends(low) or reader.depends(high):
        stretched = _map_powers(integrand.subs({t: low + (high - low) * t}))
        return multiply(reader.read(high - low), _with_parameter(reader, stretched, t, SR.zero(), SR.one()))
    (x, node), *others = reader.bindings
    if others or build.approach(node).head:
        raise UndecidedError("an integral with the variable in its integrand is only expanded at 0")
    total = []
    for factor, part, end in _from_zero(integrand, t, low, high):
        for term in part.operands() if part.operator() is add_vararg else [part]:
            outside = sage.prod((f for f in _factors(term) if not f.has(t)), SR.one())
            weight = sage.prod((f for f in _factors(term) if f.has(t) and not f.has(x)), SR.one())
            kernel = sage.prod((f for f in _factors(term) if f.has(t) and f.has(x)), SR.one())
            total.append(multiply(reader.read(factor * outside), compose(_termwise(weight, kernel, x, t, end), node)))
    return add(*total)


def _map_powers(expression: Any) -> Any:
    """With common factors taken out of sums, and out of their powers; all of them are positive here."""
    factors = []
    for factor in _factors(expression):
        base, exponent = _as_power(factor)
        parts = _factors(base.collect_common_factors()) if base.operator() in (add_vararg, mul_vararg) else [base]
        if len(parts) > 1 and parts[-1].is_numeric() and parts[-1] < 0:
            parts = [-p if p.operator() is add_vararg or p.is_numeric() else p for p in parts]
        factors += [part**exponent for part in parts]
    return sage.prod(factors, SR.one())


def _termwise(weight: Any, kernel: Any, x: Any, t: Any, end: Any) -> Node:
    scales = []

    def without_t(expression: Any) -> Any:
        if not expression.has(x):
            return expression
        parts = [_as_power(factor) for factor in _factors(expression)]
        degree = sum(exponent for base, exponent in parts if base.is_trivially_equal(x))
        if all(base.is_trivially_equal(x) or not base.has(x) for base, _ in parts):
            scales.append(sage.prod((base ** (e / degree) for base, e in parts if base.has(t)), SR.one()))
            return sage.prod(base**e for base, e in parts if not base.has(t))
        return expression.operator()(*map(without_t, expression.operands()))

    function = without_t(kernel)
    if function.has(t) or not all(s.is_trivially_equal(scales[0]) for s in scales):
        raise UndecidedError("cannot expand this integral: the variable must enter it through one product x*m(t)")
    series = Reader([(x, monomial(QQ.one(), QQ.one()))]).read(function)
    if not series.is_plain():
        raise UndecidedError("cannot expand an integral whose integrand has logarithms or symbolic exponents")
    lower = next(iter(leading_terms(series)), None)
    if lower is None:
        return series
    step = series.step or QQ.one()
    for base, exponent in map(_as_power, _factors(scales[0]) if scales else []):
        weight *= base ** (exponent * (lower.exponent + step * MOMENT_INDEX))
    moments = formula_node(_moment(_joined_powers(weight), t, end), MOMENT_INDEX, 0)
    return Hadamard(series, multiply(monomial(QQ.one(), lower.exponent), compose(moments, monomial(QQ.one(), step))))


def _joined_powers(weight: Any) -> Any:
    exponents: list[list[Any]] = []
    for base, exponent in map(_as_power, _factors(weight)):
        entry = next((entry for entry in exponents if entry[0].is_trivially_equal(base)), None)
        if entry is None:
            exponents.append([base, exponent])
        else:
            entry[1] += exponent
    return sage.prod((base**exponent for base, exponent in exponents), SR.one())


Reader.forms.update(integrate=read_integral, sum=read_sum)
