"""Taking expressions apart into terms, factors and powers."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from math import prod
from typing import Any

from sage.all import SR, ZZ
from sage.symbolic.operators import add_vararg

from ...domains.constants.symbolic import factors_of, operator_name


def terms_of(expression: Any) -> list[Any]:
    return expression.operands() if expression.operator() is add_vararg else [expression]


def as_power(factor: Any) -> list[Any]:
    base, exponent = factor.operands() if factor.operator() is operator.pow else (factor, SR.one())
    if base.operator() is operator.pow and exponent.is_numeric() and exponent.pyobject() in ZZ:  # x^-k is (x^k)^-1
        base, inner = as_power(base)
        exponent *= inner
    return [base, exponent]


def product(factors: Iterable[Any]) -> Any:
    return prod(factors, start=SR.one())


def separated(expression: Any, t: Any) -> tuple[Any, Any]:
    """The factors without ``t``, and those with it."""
    factors = []
    for factor in factors_of(expression):
        if operator_name(factor) == "exp":  # Sage merges exponentials
            terms = terms_of(factor.operands()[0].expand())
            factors += [sum((u for u in terms if u.has(t) == side), SR.zero()).exp() for side in (False, True)]
        else:
            factors.append(factor)
    return product(f for f in factors if not f.has(t)), product(f for f in factors if f.has(t))
