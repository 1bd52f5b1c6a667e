"""Rules for coefficients, as users write them: their bound indices, and their exact values."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from itertools import chain, count
from math import prod
from typing import Any

from sage.all import QQ, SR, ZZ
from sage.symbolic.operators import add_vararg, mul_vararg

from ..domains.constants import elementary
from ..domains.constants.binders import binds, has_binder, is_free, rebuilt
from ..domains.constants.field import Scalar, is_integer, is_rational, narrow
from ..domains.constants.symbolic import constant_at, operator_name, to_constant, to_expression
from ..domains.constants.symbols import bound_symbol
from ..domains.constants.zero_proofs import simplified
from ..limits import check_limit

SUMS = ("sum", "finite_sum")
ITERATED = (*SUMS, "product", "finite_product")

Values = tuple[Scalar, ...]
Evaluation = Callable[[Values], Scalar]


def _has_call(expression: Any, names: tuple[str, ...]) -> bool:
    return operator_name(expression) in names or any(_has_call(part, names) for part in expression.operands())


def has_inner_sum(expression: Any) -> bool:
    return _has_call(expression, SUMS)


def free_symbols(expression: Any) -> list[Any]:
    return [symbol for symbol in expression.variables() if is_free(symbol, expression)]


def with_own_indices(expression: Any, taken: Iterable[str] = ()) -> Any:
    """With bound symbols of our own, named by their depth, and unlike its free symbols and the ``taken`` names."""
    if not has_binder(expression):
        return expression
    taken = {*taken, *map(str, free_symbols(expression))}

    def renamed(part: Any, used: set[str], fresh: Callable[[str], Any]) -> Any:
        if not has_binder(part):
            return part
        operands, name = part.operands(), operator_name(part)
        if binds(part):
            letters = {"root_sum": ["alpha", "beta"], "integrate": list("tsu")}.get(name or "", list("jilmpq"))
            letter = next(c for c in chain(letters, (f"j{i}" for i in count(1))) if c not in used)
            change, inside = {operands[1]: fresh(letter)}, 3 if name == "root_sum" else 2
            operands[0] = renamed(operands[0], used | {letter}, fresh)
            operands[:inside] = [operand.subs(change) for operand in operands[:inside]]
            operands[inside:] = [renamed(operand, used, fresh) for operand in operands[inside:]]
        else:
            operands = [renamed(operand, used, fresh) for operand in operands]
        return rebuilt(part, operands)

    # By way of anonymous symbols, since the indices may be ours already.
    return renamed(renamed(expression, taken, lambda _: SR.symbol()), taken, bound_symbol)


def binomial(top: Scalar, bottom: Scalar) -> Scalar:
    """As Sage has it: zero below a negative integer, and a polynomial in ``top`` below any other integer."""
    if not is_integer(bottom):
        if not is_integer(top - bottom):
            below = elementary.reciprocal_gamma(bottom + 1) * elementary.reciprocal_gamma(top - bottom + 1)
            return elementary.gamma(top + 1) * below
        bottom = top - bottom
    size = ZZ(narrow(bottom))
    if size < 0:
        return QQ.zero()
    if is_integer(top):
        return QQ(ZZ(narrow(top)).binomial(size))
    return elementary.rising(top - size + 1, int(size)) / size.factorial()


_DIRECT: dict[tuple[str | None, int], Callable[..., Scalar]] = {
    ("binomial", 2): binomial,
    ("factorial", 1): lambda u: elementary.gamma(u + 1),
    ("gamma", 1): elementary.gamma,
}


def evaluation(expression: Any, symbols: list[Any]) -> Evaluation:
    """The function that takes values of the symbols to that of the expression, with finite sums carried out."""
    raw = _evaluation(expression, symbols)
    return lambda values: narrow(value) if is_rational(value := raw(values)) else simplified(value)


def _evaluation(expression: Any, symbols: list[Any]) -> Evaluation:
    head, operands, name = expression.operator(), expression.operands(), operator_name(expression)
    if not any(map(expression.has, symbols)) and not _has_call(expression, ITERATED):
        value = to_constant(expression)
        return lambda _: value
    if head is None:
        place = max(i for i, symbol in enumerate(symbols) if symbol.is_trivially_equal(expression))
        return lambda values: values[place]
    if name in ITERATED and not any(end.is_infinity() for end in operands[2:]):
        return _iterated(expression, symbols)
    if binds(expression) or name == "hypergeometric":
        return lambda values: constant_at(expression, dict(zip(symbols, map(to_expression, values))))
    if head is operator.pow and operator_name(operands[0]) in ("factorial", "gamma") and _is_negative(operands[1]):
        # One over gamma is zero at the poles.
        argument = _evaluation(operands[0].operands()[0] + (operator_name(operands[0]) == "factorial"), symbols)
        if len(operands[0].operands()) == 1:
            return lambda values: elementary.reciprocal_gamma(argument(values)) ** -ZZ(operands[1])
    parts = [_evaluation(operand, symbols) for operand in operands]
    if head is add_vararg or head is mul_vararg:
        combine: Any = sum if head is add_vararg else prod
        return lambda values: combine([part(values) for part in parts])
    function = elementary.power if head is operator.pow else _DIRECT.get((name, len(parts)))
    if function is not None:
        return lambda values: function(*[part(values) for part in parts])
    holders = [SR.symbol() for _ in parts]
    known: dict[Values, Scalar] = {}  # inside a sum, the same call comes again and again

    def called(values: Values) -> Scalar:
        arguments = tuple(narrow(part(values)) for part in parts)
        if arguments not in known:
            # Some of Sage's polynomials evaluate only for a degree that is no symbolic expression.
            call = SR(head(*(ZZ(value) if is_integer(value) else u for u, value in zip(holders, arguments))))
            known[arguments] = constant_at(call, dict(zip(holders, map(to_expression, arguments))))
        return known[arguments]

    return called


def _is_negative(exponent: Any) -> bool:
    return bool(exponent.is_numeric() and exponent.pyobject() in ZZ and ZZ(exponent) < 0)


def _iterated(expression: Any, symbols: list[Any]) -> Evaluation:
    body, index, *ends = expression.operands()
    term, limits = _evaluation(body, [*symbols, index]), [_evaluation(end, symbols) for end in ends]
    combine: Any = sum if operator_name(expression) in SUMS else prod

    def value(values: Values) -> Scalar:
        low, high = (narrow(limit(values)) for limit in limits)
        if not is_integer(low) or not is_rational(high):
            return constant_at(expression, dict(zip(symbols, map(to_expression, values))))
        check_limit("max_terms", high - low, "the length of a finite sum")
        return narrow(combine([term((*values, QQ(i))) for i in range(int(low), high.floor() + 1)]))

    return value
