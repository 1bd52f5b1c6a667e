"""Values for the parameters of a series."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, SR

from ..domains.bases import numbers_of
from ..domains.constants.field import is_rational
from ..domains.constants.symbolic import constant_at, to_expression
from ..domains.polynomials import polynomial
from ..errors import NoSeriesError, UndecidedError
from ..operators.operator import Monomial, Operator, Terms, add_term
from ..series.analytic import Solution
from ..series.node import Node, children_first
from ..series.recorded import Codec
from .expansion_point import Place
from .parent import FormalPowerSeriesRing
from .records import from_records, read_point, to_records, written_point

CHECKED_TERMS = 6


def substituted(series: Any, values: dict[Any, Any]) -> Any:
    """The series whose coefficients are those of the given one, at these values."""
    if any(value.has(series._point.variable) for value in values.values()):
        raise ValueError(f"the value of a parameter must not hold the variable {series._point.variable}")

    def constant(value: Any) -> Any:
        return value if is_rational(value) else constant_at(to_expression(value), values)

    def terms_of(terms: Terms) -> Terms:
        result: Terms = {}
        for m, value in terms.items():
            add_term(result, Monomial.of(constant(m.total), m.log), constant(value))
        return result

    same, codec = Codec(lambda value: value, lambda expression: expression), Codec(constant, lambda e: e.subs(values))
    try:
        node = from_records(_with_all_free_terms(series._node, to_records(series._node, same), constant), codec)
        _compare(series._node, node, terms_of)
    except (ZeroDivisionError, ValueError) as error:
        if isinstance(error, NoSeriesError) or "zero" in str(error) or "pole" in str(error):
            raise ZeroDivisionError(f"a coefficient of the series has a pole at these values: {error}") from None
        raise
    point = read_point(written_point(series._point, same), codec)
    base = series.base_ring()
    return series._extended(node, ring=FormalPowerSeriesRing(QQ if base is SR else numbers_of(base), Place(point)))


def _with_all_free_terms(root: Node, records: list[Any], constant: Any) -> list[Any]:
    """Factor values can leave more coefficients of an equation free; those keep their generic formulas."""
    seen: set[Node] = set()
    for place, node in enumerate(children_first(root, seen.__contains__)):
        seen.add(node)
        if isinstance(node, Solution) and node.atoms:
            special = Operator(
                [polynomial(map(constant, p.list())) for p in node.operator.polynomials], node.operator.step
            )
            if constant(node.operator.polynomials[0].leading_coefficient()) == 0:
                raise UndecidedError(
                    "the differential equation degenerates at these values; expand the function again with them"
                )
            initial = []
            for twist in node.twists():
                shift = Monomial.of(constant(twist))
                for free in special.free_monomials([shift.twist]):
                    generic = Monomial(free.exponent - shift.exponent, twist, free.log)
                    initial.append((generic.total, generic.log, node.unrolling.coefficient(generic)))
            records[place] = (*records[place][:-1], initial)
    return records


def _compare(generic: Node, special: Node, terms_of: Any) -> None:
    """
    The first terms have the poles that the construction hides, such as that of the integral of x^(a - 1) at a =
    0.
    """
    expected = terms_of(generic.terms(generic.lower, generic.lower + CHECKED_TERMS * (generic.step or 1)))
    if not any(generic.twists()) and expected != special.terms(
        min(special.lower, generic.lower), generic.lower + CHECKED_TERMS * (generic.step or 1)
    ):
        raise UndecidedError("these values lie on another branch than the one chosen for generic parameters")
