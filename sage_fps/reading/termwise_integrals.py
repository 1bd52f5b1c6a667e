"""Euler's integrals, and integrals with the variable in their integrand, term by term."""

from __future__ import annotations

import operator
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, gamma, pi
from sage.symbolic.operators import add_vararg, mul_vararg

from ..calculus import branches
from ..calculus.composition import compose
from ..calculus.sequences import formula_node
from ..domains.constants.signs import is_real, known_sign
from ..domains.constants.symbolic import operator_name, to_constant
from ..errors import UndecidedError
from ..holonomic.proof import leading_terms
from ..series.analytic import Hadamard
from ..series.arithmetic import add, monomial, multiply
from ..series.node import Node
from .expressions import Reader


def factors_of(expression: Any) -> list[Any]:
    return expression.operands() if expression.operator() is mul_vararg else [expression]


def as_power(factor: Any) -> list[Any]:
    return factor.operands() if factor.operator() is operator.pow else [factor, SR.one()]


def from_zero(integrand: Any, t: Any, low: Any, high: Any) -> list[tuple[Any, Any, Any]]:
    """
    Triples of a factor, an integrand and an upper bound 1, pi/2 or infinity, for integrals from 0 with the same
    sum.
    """
    if not low.is_trivial_zero():
        negated = [(-factor, *rest) for factor, *rest in from_zero(integrand, t, SR.zero(), low)]
        return [*from_zero(integrand, t, SR.zero(), high), *negated]
    if high.is_trivial_zero():
        return []
    if high.is_negative_infinity() or (not high.is_infinity() and known_sign(to_constant(high)) == -1):
        return [(-factor, f, end) for factor, f, end in from_zero(integrand.subs({t: -t}), t, low, -high)]
    if high.is_infinity() or (high - pi / 2).is_trivial_zero():
        return [(1, integrand, high)]
    for end, wave in ((2 * pi, sage.sin(t)), (pi, sage.cos(t))):
        if (high - end).is_trivial_zero() and not integrand.subs({sage.sin(t): pi, sage.cos(t): pi}).has(t):
            return [part for f in (integrand, integrand.subs({wave: -wave})) for part in from_zero(f, t, low, end / 2)]
    return [(high, integrand.subs({t: high * t}), SR.one())]


def moment(weight: Any, t: Any, end: Any) -> Any:
    """Euler's integrals from 0: the beta function in two forms, and the gamma function."""
    front, rate, inner = SR.one(), None, None
    exponents = dict.fromkeys(("t", "sin", "cos", "rest"), SR.zero())
    for factor in factors_of(weight):
        base, exponent = as_power(factor)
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


def with_parameter(reader: Reader, integrand: Any, t: Any, low: Any, high: Any) -> Node:
    """Termwise, for an integrand w(t) * F(x * m(t)) whose moments are Euler's integrals."""
    if reader.depends(low) or reader.depends(high):
        stretched = _map_powers(integrand.subs({t: low + (high - low) * t}))
        return multiply(reader.read(high - low), with_parameter(reader, stretched, t, SR.zero(), SR.one()))
    (x, node), *others = reader.bindings
    if others or branches.approach(node).head:
        raise UndecidedError("an integral with the variable in its integrand is only expanded at 0")
    total = []
    for factor, part, end in from_zero(integrand, t, low, high):
        for term in part.operands() if part.operator() is add_vararg else [part]:
            outside = sage.prod((f for f in factors_of(term) if not f.has(t)), SR.one())
            weight = sage.prod((f for f in factors_of(term) if f.has(t) and not f.has(x)), SR.one())
            kernel = sage.prod((f for f in factors_of(term) if f.has(t) and f.has(x)), SR.one())
            total.append(multiply(reader.read(factor * outside), compose(_termwise(weight, kernel, x, t, end), node)))
    return add(*total)


def _map_powers(expression: Any) -> Any:
    """With common factors taken out of sums, and out of their powers; all of them are positive here."""
    factors = []
    for factor in factors_of(expression):
        base, exponent = as_power(factor)
        parts = factors_of(base.collect_common_factors()) if base.operator() in (add_vararg, mul_vararg) else [base]
        if len(parts) > 1 and parts[-1].is_numeric() and parts[-1] < 0:
            parts = [-p if p.operator() is add_vararg or p.is_numeric() else p for p in parts]
        factors += [part**exponent for part in parts]
    return sage.prod(factors, SR.one())


def _termwise(weight: Any, kernel: Any, x: Any, t: Any, end: Any) -> Node:
    scales = []

    def without_t(expression: Any) -> Any:
        if not expression.has(x):
            return expression
        parts = [as_power(factor) for factor in factors_of(expression)]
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
    for base, exponent in map(as_power, factors_of(scales[0]) if scales else []):
        weight *= base ** (exponent * (lower.exponent + step * MOMENT_INDEX))
    moments = formula_node(moment(_joined_powers(weight), t, end), MOMENT_INDEX, 0)
    return Hadamard(series, multiply(monomial(QQ.one(), lower.exponent), compose(moments, monomial(QQ.one(), step))))


def _joined_powers(weight: Any) -> Any:
    exponents: list[list[Any]] = []
    for base, exponent in map(as_power, factors_of(weight)):
        entry = next((entry for entry in exponents if entry[0].is_trivially_equal(base)), None)
        if entry is None:
            exponents.append([base, exponent])
        else:
            entry[1] += exponent
    return sage.prod((base**exponent for base, exponent in exponents), SR.one())
