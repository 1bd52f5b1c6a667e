"""Enclosures of constants in complex balls, with the parameters at fixed sample values."""

from __future__ import annotations

import operator
from typing import Any
from zlib import crc32

from sage.all import CDF, QQ, SR, ComplexBallField, ComplexField, numerical_integral, oo
from sage.symbolic.integration.integral import definite_integral

from ...errors import UndecidedError
from .atoms import FREE_KINDS, Atom
from .field import Constant, Scalar
from .tower import Tower

# One sample below 1, one above, one with the parameters in the opposite order.
SAMPLES = (0, 1, 2)

_BALL_METHODS = "log sin cos sinh cosh arcsin arccos arctan arcsinh arccosh arctanh gamma erf zeta psi".split()


def sample_value(name: str, sample: int) -> Any:
    """A positive number that stands for a generic parameter."""
    value = QQ((crc32(name.encode()) % 700001 + 100003, 1000003))
    return (value, 1 + 5 * value, 1 - value)[sample]


def ball(value: Scalar, precision: int = 64, sample: int = 0) -> Any:
    field = ComplexBallField(precision)
    if not isinstance(value, Constant):
        return field(value)
    result = _polynomial_ball(value.tower, value.numerator_, precision, sample)
    if value.denominator_ is not None:
        result /= _polynomial_ball(value.tower, value.denominator_, precision, sample)
    return result


def _polynomial_ball(tower: Tower, polynomial: Any, precision: int, sample: int) -> Any:
    field = ComplexBallField(precision)
    roots = [
        _root_ball(atom, index, precision, sample) if degree > 0 else None
        for (atom, index), degree in zip(tower.generators, polynomial.degrees())
    ]
    total, powers = field.zero(), dict[tuple[int, int], Any]()
    for exponents, coefficient in polynomial.dict().items():
        term = field(coefficient)
        for pair in exponents.sparse_iter():
            if pair not in powers:
                powers[pair] = roots[pair[0]] ** pair[1]
            term *= powers[pair]
        total += term
    return total


def _root_ball(atom: Atom, index: int, precision: int, sample: int) -> Any:
    key = (precision, sample if atom.has_parameters else 0)
    if key not in atom.balls:
        atom.balls[key] = _atom_ball(atom, precision, sample)
    value = atom.balls[key]
    if atom.kind == "exp":
        return (value / index).exp()
    if index == 1:
        return value
    return value.sqrt() if index == 2 else (value.log() / index).exp()


def _atom_ball(atom: Atom, precision: int, sample: int) -> Any:
    """The value of the atom; for an exponential, that of its exponent."""
    field = ComplexBallField(precision)
    if atom.kind in FREE_KINDS:
        return field(sample_value(atom.key, sample))
    if atom.key == "pi":
        return field.pi()
    if atom.kind in ("radical", "exp") or (atom.kind in _BALL_METHODS and len(atom.arguments) == 1):
        argument = ball(atom.arguments[0], precision, sample)
        return argument if atom.kind in ("radical", "exp") else _function_ball(atom.kind, argument)
    if atom.kind == "conjugate":
        return ball(atom.arguments[0], precision, sample).conjugate()
    if atom.kind == "polylog":
        order, argument = (ball(operand, precision, sample) for operand in atom.arguments)
        value = argument.polylog(order)
        is_real = order.imag().is_zero() and argument.imag().is_zero() and argument.real() < 1
        return field(value.real()) if is_real else value
    if atom.kind == "conjugates":
        coefficients = [ball(c, 2 * precision, sample) for c in atom.arguments]
        return field(coefficients[0].parent()["t"]([*coefficients, 1]).roots(multiplicities=False)[0])
    if atom.expression.is_numeric():
        return field(atom.expression.pyobject())
    return _estimated_ball(atom, precision, sample)


def _function_ball(name: str, argument: Any) -> Any:
    """Arb's complex functions can leave a real value with an imaginary part that is only near zero."""
    if argument.imag().is_zero() and name.startswith("arc") and (value := getattr(argument.real(), name)()).is_finite():
        return argument.parent()(value)
    return getattr(argument, name)()


def _estimated_ball(atom: Atom, precision: int, sample: int) -> Any:
    """For functions that Arb lacks: Sage's value at two precisions, widened by their difference."""
    values, is_nested = {}, False
    pending = [atom]
    while pending:
        inner = pending.pop()
        if inner.kind == "parameter":
            (symbol,) = inner.expression.variables()
            values[symbol] = inner.expression.subs({symbol: sample_value(inner.key, sample)})
        is_nested |= inner is not atom and inner.has_parameters and inner.kind in ("exp", "sin", "cos")
        pending.extend(a for argument in inner.arguments for a, _ in argument.generators())
    field = ComplexBallField(precision)
    try:
        if atom.expression.operator() is definite_integral:
            return _integral_ball(field, *(operand.subs(values) for operand in atom.expression.operands()))

        def value(bits: int) -> Any:
            # Sage would try to write 2^a or cos(pi*a) in radicals at an exact sample.
            point = {symbol: v.n(prec=bits) for symbol, v in values.items()} if is_nested else values
            floats = ComplexField(bits)
            return field(floats(_without_undefined_values(atom.expression.subs(point), floats).n(prec=bits)))

        rough, fine = value(precision + 20), value(2 * precision + 20)
    except (TypeError, ValueError, ArithmeticError, RuntimeError, AttributeError) as error:
        raise UndecidedError(f"cannot evaluate the constant {atom.expression} numerically") from error
    radius = (rough - fine).above_abs() + fine.above_abs() * 2 ** QQ(-precision) + 2 ** QQ(-2 * precision)

    if fine.imag().is_zero():
        return field(fine.real().add_error(radius))
    return fine.add_error(radius)


def _without_undefined_values(expression: Any, field: Any) -> Any:
    """Sage's Bessel functions can be NaN at a real number on their cut, and mpmath's 2F1 never returns from a NaN."""
    head, operands = expression.operator(), expression.operands()
    mended = [_without_undefined_values(operand, field) for operand in operands]
    is_bessel = hasattr(head, "name") and head.name().startswith("bessel_") and not expression.variables()
    if is_bessel and field(SR(head(*mended)).n(prec=field.prec())).real().is_NaN():
        return SR(head(mended[0], field(mended[1].n(prec=field.prec()))))
    return expression if all(map(operator.is_, mended, operands)) else SR(head(*mended))


def _integral_ball(field: Any, integrand: Any, t: Any, low: Any, high: Any) -> Any:
    """In double precision, whatever is asked, with a wide margin on the estimated error."""
    ends = [(oo if end.is_positive_infinity() else -oo) if end.is_infinity() else float(end) for end in (low, high)]

    def component(part: str) -> Any:
        return lambda s: getattr(CDF(integrand.subs({t: s}).n()), part)()

    parts = []
    for part in ("real", "imag"):
        value, error = numerical_integral(component(part), *ends)
        parts.append(field.base()(value).add_error(1000 * error + 1e-9 * abs(value)))
    return field(*parts)
