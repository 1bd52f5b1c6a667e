"""What the form of a rule proves about all its values: the field that holds them, and whether they are real."""

from __future__ import annotations

import operator
from typing import Any, NamedTuple

from sage.all import QQ, SR, ZZ
from sage.symbolic.function_factory import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from ..domains.constants.atoms import Atom
from ..domains.constants.field import Scalar, atoms_of, is_integer, is_rational
from ..domains.constants.signs import is_plainly_real, known_sign
from ..domains.constants.symbolic import operator_name, parameter, to_constant
from .rules import ITERATED, binds, free_symbols

# Among the atoms of a node, these stand for constants that cannot be listed. No constant holds them.
OTHER_REALS = (Atom("unlisted", "unlisted(real)", SR.symbol(), real=True), 1)
OTHER_NUMBERS = (Atom("unlisted", "unlisted(complex)", SR.symbol(), real=False), 1)

# By name: the operands that must be integers for the value to be a rational function of the others.
RATIONAL_AT_INTEGERS = {
    **dict.fromkeys(("factorial", "gamma", "bernoulli", "euler_number", "bell_number", "catalan_number"), (0,)),
    **dict.fromkeys(("fibonacci", "lucas_number", "chebyshev_T", "chebyshev_U"), (0,)),
    **dict.fromkeys(("legendre_P", "hermite", "laguerre", "gen_laguerre", "gegenbauer", "jacobi_P"), (0,)),
    **dict.fromkeys(("harmonic_number", "stirling_number1", "stirling_number2", "multifactorial"), (0, 1)),
    **dict.fromkeys(("binomial", "pochhammer", "bernoulli_polynomial", "euler_polynomial"), (1,)),
}
INTEGER_AT_INTEGERS = {"factorial", "binomial", "fibonacci", "lucas_number", "abs", "min", "max"}
ALWAYS_INTEGER = {"floor", "ceil", "kronecker_delta"}
REAL_AT_REALS = {
    *("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"),
    *("arctan", "arccot", "arcsinh", "arctan2", "erf", "erfc", "erfi", "sgn", "min", "max", "frac"),
    *("factorial", "binomial", "pochhammer", "beta", "psi", "zeta", "zetaderiv", "stieltjes", "harmonic_number"),
}
REAL_AT_POSITIVES = {"log", "log_gamma", "gamma", "bessel_J", "bessel_I", "bessel_Y", "bessel_K", "exp_integral_e"}


class Range(NamedTuple):
    """The values lie in the field of the ``atoms``; if ``least`` is a number, they are real and not below it."""

    atoms: frozenset[Any]
    is_real: bool
    is_integer: bool = False
    least: Any = None

    def is_rational(self) -> bool:
        return not self.atoms

    def is_nonnegative(self) -> bool:
        return self.least is not None and bool(self.least >= 0)


def rule_atoms(rule: Any, index: Any, start: int) -> frozenset[Any]:
    """Those of the values at all integers from ``start`` on."""
    return _range(rule, [(index, Range(frozenset(), True, True, QQ(start)))]).atoms


def _constant(value: Scalar) -> Range:
    real = is_plainly_real(value)
    least = QQ(value) if is_rational(value) else QQ.zero() if real and _is_positive_number(value) else None
    return Range(frozenset(atoms_of([value])), real, is_integer(value), least)


def _is_positive_number(value: Scalar) -> bool:
    return not any(atom.has_parameters for atom, _ in value.generators()) and known_sign(value) == 1


def _joined(parts: list[Range], is_integer: bool = False, least: Any = None) -> Range:
    atoms = frozenset().union(*(part.atoms for part in parts))
    return Range(atoms, all(part.is_real for part in parts), is_integer, least)


def _unlisted(parts: list[Range], is_real: bool, least: Any = None) -> Range:
    return Range(_joined(parts).atoms | {OTHER_REALS if is_real else OTHER_NUMBERS}, is_real, False, least)


def _range(expression: Any, indices: list[tuple[Any, Range]]) -> Range:
    head, operands, name = expression.operator(), expression.operands(), operator_name(expression)
    if binds(expression):
        return _bound_range(expression, indices)
    if name == "hypergeometric":
        return _unknown(expression, indices)
    if head is None:
        own = [known for symbol, known in indices if symbol.is_trivially_equal(expression)]
        return own[-1] if own else _constant(to_constant(expression))
    if not any(expression.has(symbol) for symbol, _ in indices) and len(free_symbols(expression)) == len(
        expression.variables()
    ):
        return _constant(to_constant(expression))
    parts = [_range(operand, indices) for operand in operands]
    whole = all(part.is_integer for part in parts)
    if head is add_vararg:
        return _joined(parts, whole, None if any(p.least is None for p in parts) else sum(p.least for p in parts))
    if head is mul_vararg:
        return _joined(parts, whole, QQ.prod(p.least for p in parts) if all(map(Range.is_nonnegative, parts)) else None)
    if head is operator.pow:
        return _power_range(*parts)
    if isinstance(head, SymbolicFunction):
        return _unlisted(parts, _joined(parts).is_real and is_undefined(head))
    return _call_range(name, parts, operands)


def is_undefined(function: Any) -> bool:
    """Whether the function has no values of its own; such a one counts as real, as a parameter does."""
    methods = ("_eval_", "_evalf_", "_derivative_")
    return isinstance(function, SymbolicFunction) and not any(hasattr(function, method) for method in methods)


def _power_range(base: Range, exponent: Range) -> Range:
    least = None if not base.is_nonnegative() else QQ(base.least >= 1 and exponent.is_nonnegative())
    if exponent.is_integer:
        return _joined([base], base.is_integer and exponent.is_nonnegative(), least)
    is_real = base.is_nonnegative() and exponent.is_real
    return _unlisted([base, exponent], is_real, least if is_real else None)


def _call_range(name: str | None, parts: list[Range], operands: list[Any]) -> Range:
    real, whole = all(part.is_real for part in parts), all(part.is_integer for part in parts)
    if name in ALWAYS_INTEGER and all(map(Range.is_rational, parts)):
        least = ZZ.zero() if name == "kronecker_delta" else None if parts[0].least is None else parts[0].least.floor()
        return Range(frozenset(), True, True, least)
    least = QQ.zero() if name == "abs" or (name in ("exp", "cosh") and real) else None
    if name in ("factorial", "harmonic_number") and parts[0].is_nonnegative() and real:
        least = QQ(name == "factorial" and whole)
    if name in ("abs", "min", "max", "sgn") and all(map(Range.is_rational, parts)):
        return _joined(parts, whole, least)
    places = RATIONAL_AT_INTEGERS.get(name or "") if name != "gamma" or len(parts) == 1 else None
    if places is not None and all(part.is_integer for i, part in enumerate(parts) if i in places):
        return _joined(parts, whole and name in INTEGER_AT_INTEGERS, least)
    is_real = name in ("abs", "real_part", "imag_part") or (
        real
        and (
            name in REAL_AT_REALS
            or name in ALWAYS_INTEGER
            or (name == "gamma" and len(parts) == 1)
            or (name in REAL_AT_POSITIVES and all(map(Range.is_nonnegative, parts[-1:] if name != "log" else parts)))
            or (name == "polylog" and _is_at_most_one(operands[1]))
        )
    )
    return _unlisted(parts, is_real, least)


def _is_at_most_one(expression: Any) -> bool:
    return not expression.variables() and known_sign(1 - to_constant(expression)) != -1


def _bound_range(expression: Any, indices: list[tuple[Any, Range]]) -> Range:
    name, (body, index, *ends) = operator_name(expression), expression.operands()
    if name == "on_progression":
        return _range(body, [*indices, (index, Range(frozenset(), True, True))])._replace(least=None)
    if name == "root_sum":  # symmetric functions of the roots, if the root counts as no integer
        inner = [*indices, (index, Range(frozenset(), True))]
        parts = [_range(part, inner) for part in (body, *ends)]
        return _joined(parts) if _is_rational_in(body, index) else _unlisted(parts, False)
    if name not in ITERATED or any(end.is_infinity() for end in ends):
        return _unknown(expression, indices)
    low, high = (_range(end, indices) for end in ends)
    if not low.is_integer or not high.is_rational():
        return _unknown(expression, indices)
    term = _range(body, [*indices, (index, low)])
    return term._replace(least=QQ.zero() if term.is_nonnegative() else None)


def _is_rational_in(expression: Any, symbol: Any) -> bool:
    head, operands = expression.operator(), expression.operands()
    if head is None or not expression.has(symbol):
        return True
    if head is operator.pow:
        return not operands[1].has(symbol) and _is_rational_in(operands[0], symbol)
    return head in (add_vararg, mul_vararg) and all(_is_rational_in(operand, symbol) for operand in operands)


def _unknown(expression: Any, indices: list[tuple[Any, Range]]) -> Range:
    symbols = [s for s in free_symbols(expression) if not any(s.is_trivially_equal(index) for index, _ in indices)]
    return _unlisted([_constant(parameter(symbol)) for symbol in symbols], False)
