"""The methods of a series that give its terms."""

from __future__ import annotations

from itertools import count
from typing import Any

import sage.all as sage
from sage.all import QQ, ZZ, Rational, oo
from sage.misc.lazy_list import lazy_list

from ...calculus import terms as routes
from ...domains.bases import in_base
from ...domains.constants.field import Scalar, is_rational, narrow
from ...domains.constants.signs import floor_of_real_part, has_parameters, known_sign, real_sign
from ...domains.constants.symbolic import to_expression
from ...errors import UndecidedError
from ...holonomic.proof import leading_terms
from ...limits import check_limit
from ...operators.operator import Monomial, Terms
from ...printing.display import finite_expression
from ...reading.arguments import as_exponent, as_natural, as_rational
from ...series.analytic import Component
from ...series.arithmetic import Finite
from ...solvers.routes import closed_form
from ..series_base import SeriesBase, within_limits


def _shown(exponent: Scalar) -> Any:
    if not is_rational(exponent):
        return to_expression(exponent)
    return ZZ(narrow(exponent)) if narrow(exponent) in ZZ else narrow(exponent)


class TermMethods(SeriesBase):
    def _in_base(self, monomial: Monomial, value: Scalar) -> Any:
        return in_base(value if self._point.sign(monomial) > 0 else -value, self.base_ring())

    @within_limits
    def coefficient(self, exponent: Any, log: Any = 0) -> Any:
        """
        Return the coefficient of `t^e \\log(t)^j`, where `t` is the local variable.

        A far coefficient of a holonomic series does not compute the ones before it.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: f = fps(arcsech(x))
            sage: f.coefficient(0, log=1), f.coefficient(0), f.coefficient(2)
            (-1, log(2), -1/4)
        """
        monomial = Monomial.of(as_exponent(exponent), as_natural(log, "the power of the logarithm"))
        return self._in_base(monomial, routes.coefficient(self._node, monomial))

    @within_limits
    def __getitem__(self, key: Any) -> Any:
        """
        Return one coefficient, or a list of them for a slice, whose step may be a fraction.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: f = fps(exp(sqrt(x)))
            sage: f[3/2], f[0:3], f[0:2:1/2]
            (1/6, [1, 1/2, 1/24], [1, 1, 1/2, 1/6])
        """
        if not isinstance(key, slice):
            return self.coefficient(key)
        step = QQ.one() if key.step is None else as_rational(key.step, "the step of a slice")
        if step <= 0:
            raise ValueError(f"the step of a slice must be positive, not {step}")
        if key.start is not None:
            start = as_rational(key.start, "the start of a slice")
        else:
            start = QQ(
                min([0, *(m.exponent.ceil() for m in (leading_terms(self._node) if self._node.lower < 0 else ()))])
            )
        if key.stop is None or key.stop is oo:
            return lazy_list(self.coefficient(start + step * i) for i in count())
        length = max(0, ((as_rational(key.stop, "the end of a slice") - start) / step).ceil())
        check_limit("max_terms", length, "the number of terms")
        if not length or (length < 8 and start > 1000):
            return [self.coefficient(start + step * i) for i in range(length)]
        values, base = routes.coefficients(self._node, start, step, length), self.base_ring()
        if self._point.sign(Monomial(QQ.one())) > 0:
            return [value if type(value) is Rational and base is QQ else in_base(value, base) for value in values]
        return [self._in_base(Monomial(start + step * i), value) for i, value in enumerate(values)]

    def __iter__(self) -> Any:
        raise TypeError("a series has no last term, so it is not iterable; take a slice such as f[0:10]")

    def _terms_below(self, bound: Any, inclusive: bool = False) -> Terms:
        """Parameters in an exponent count as zero; irrational numbers count as they are."""
        node = self._node
        numerical = {twist for twist in node.twists() if twist and not has_parameters(twist)}
        reach = (
            bound
            - min([0, *map(floor_of_real_part, numerical)])
            + (min(node.step or 1, 1) if inclusive or numerical else 0)
        )
        found = routes.terms(node, node.lower, reach)
        return {
            m: value
            for m, value in found.items()
            if (real_sign(m.total - bound) if m.twist in numerical else (m.exponent - bound).sign()) < inclusive
        }

    @within_limits
    def truncate(self, degree: Any) -> Any:
        """
        Return the terms with an exponent below ``degree``, as a series in the same ring.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(cot(x)).truncate(3)
            -1/3*x + 1/x
        """
        return self._like(Finite(self._terms_below(as_rational(degree, "the degree"))))

    @within_limits
    def polynomial(self, degree: Any = None) -> Any:
        """
        Return the terms up to ``degree``, or all terms of a series that ends.

        The result is a polynomial or a Laurent polynomial for a series at 0 with
        integer exponents, and a symbolic expression otherwise.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).polynomial(3)
            1/6*x^3 + 1/2*x^2 + x + 1
            sage: fps(cos(4*arccos(x))).polynomial()
            8*x^4 - 8*x^2 + 1
        """
        if degree is not None:
            terms = self._terms_below(as_rational(degree, "the degree"), True)
        elif (form := closed_form(self._node).form) is not None and not form.pieces:
            terms = form.finite
        else:
            raise ValueError("the series is not known to end; give the degree to stop at")
        at = self._point.at
        if at is None or not at.is_trivial_zero() or any(m.shape != (0, 0) or m.exponent not in ZZ for m in terms):
            return finite_expression(terms, self._point)
        name, base = self.parent().variable_name(), self.base_ring()
        ring = (
            sage.LaurentPolynomialRing(base, name)
            if any(m.exponent < 0 for m in terms)
            else sage.PolynomialRing(base, name)
        )
        return ring({int(m.exponent): self._in_base(m, value) for m, value in terms.items()})

    @within_limits
    def add_bigoh(self, precision: Any) -> Any:
        """
        Return a Sage power, Laurent or Puiseux series with this precision.

        Away from 0 it is a series in ``t``, which stands for `x - x_0` or `1/x`.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sin(x)).add_bigoh(5)
            x - 1/6*x^3 + O(x^5)
            sage: fps(log(x), at=1).add_bigoh(3)
            t - 1/2*t^2 + O(t^3)
        """
        precision = as_rational(precision, "the precision")
        terms = self._terms_below(precision)
        if any(m.shape != (0, 0) for m in terms):
            raise ValueError("Sage's series rings have no logarithms or symbolic exponents; use truncate")
        at = self._point.at
        name = self.parent().variable_name() if at is not None and at.is_trivial_zero() else "t"
        index = sage.lcm([precision.denominator(), *(m.exponent.denominator() for m in terms)])
        if index > 1 and self._point.side < 0:
            raise ValueError("from the left, the roots are those of -t, which Sage's Puiseux series lack; use truncate")
        lowest = min([0, precision * index, *(m.exponent * index for m in terms)])
        coefficients = {int(m.exponent * index - lowest): self._in_base(m, value) for m, value in terms.items()}
        series = sage.PowerSeriesRing(self.base_ring(), name)(coefficients, ZZ(precision * index - lowest))
        if index == 1 and not lowest:
            return series
        laurent = sage.LaurentSeriesRing(self.base_ring(), name)(series).shift(ZZ(lowest))
        return laurent if index == 1 else sage.PuiseuxSeriesRing(self.base_ring(), name)(laurent, e=index)

    O = add_bigoh  # noqa: E741

    @within_limits
    def valuation(self) -> Any:
        """
        Return the least exponent, or ``+Infinity`` for a series that is proved to be zero.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(tan(sin(x)) - sin(tan(x))).valuation(), fps(sin(x)^2 + cos(x)^2 - 1).valuation()
            (7, +Infinity)
        """
        node = self._node
        first = [m.total for m in leading_terms(node)]
        if first and len(node.twists()) > 1:
            first = [m.exponent + shape[0] for shape in node.shapes for m in leading_terms(Component(node, shape))]
        least = [e for e in first if all(known_sign(other - e) in (0, 1) for other in first)]
        if first and not least:
            raise UndecidedError(f"cannot decide which of the exponents {first} is least; settle it with assume()")
        return _shown(least[0]) if first else oo

    def _polynomial_(self, ring: Any) -> Any:
        try:
            return ring(self.polynomial())
        except ValueError as error:
            raise TypeError(f"cannot convert to {ring}: {error}") from None

    def _rational_(self) -> Any:
        if self != self[0]:
            raise TypeError("the series is not constant")
        return QQ(self[0])

    def _integer_(self, ring: Any = ZZ) -> Any:
        return ZZ(self._rational_())

    def prec(self) -> Any:
        """
        Return ``+Infinity``: nothing is truncated.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).prec()
            +Infinity
        """
        return oo
