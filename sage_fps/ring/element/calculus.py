"""The methods of a series that act term by term: calculus, shifts, sections and Hadamard products."""

from __future__ import annotations

from typing import Any

from sage.all import QQ
from sage.structure.element import get_coercion_model

from ...calculus import branches
from ...domains.constants.symbolic import to_constant
from ...operators.operator import Monomial
from ...reading.arguments import as_exponent, as_expression, as_rational
from ...series import arithmetic
from ...series.analytic import Hadamard, Section
from ...series.node import Node
from ..series_base import SeriesBase, making


class CalculusMethods(SeriesBase):
    def _check_variable(self, variable: Any) -> None:
        if variable is not None and variable is not self.parent().gen() and str(variable) != str(self._point.variable):
            raise ValueError(f"the series is in {self._point.variable}, not in {variable}")

    @making
    def derivative(self, *arguments: Any) -> Any:
        """
        Return the derivative by the variable; the arguments are those of Sage's ``diff``.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(sin(x)).derivative(2) == fps(-sin(x)), diff(fps(arctan(x), at=oo), x)[2]
            (True, 1)
        """
        from sage.misc.derivative import derivative_parse

        node, slope = self._node, arithmetic.derivative(self._point.variable_node())
        for variable in derivative_parse(arguments):
            self._check_variable(variable)
            node = branches.divide(arithmetic.derivative(node), slope)
        return self._like(node)

    diff = differentiate = derivative

    @making
    def integral(self, variable: Any = None, *, constant: Any = 0) -> Any:
        """
        Return the antiderivative whose constant term is ``constant``.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(1/x + 1).integral()
            x + log(x)
        """
        self._check_variable(variable)
        integrand = arithmetic.multiply(self._node, arithmetic.derivative(self._point.variable_node()))
        return self._extended(arithmetic.integral(integrand, to_constant(as_expression(constant))))

    integrate = integral

    @making
    def shift(self, exponent: Any) -> Any:
        """
        Return the series times `t^e`; ``<<`` and ``>>`` do the same.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).shift(-2)[-2:1]
            [1, 1, 1/2]
        """
        power = Monomial.of(as_exponent(exponent))
        return self._extended(arithmetic.multiply(arithmetic.Finite({power: QQ(self._point.sign(power))}), self._node))

    def __lshift__(self, exponent: Any) -> Any:
        return self.shift(exponent)

    def __rshift__(self, exponent: Any) -> Any:
        return self.shift(-exponent)

    @making
    def hadamard_product(self, other: Any) -> Any:
        """
        Return the series whose coefficients are the products of those of the two.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).hadamard_product(fps(exp(x)))
            sum(x^k/factorial(k)^2, k, 0, +Infinity)
        """
        first, second = get_coercion_model().canonical_coercion(self, other)
        if not (first._node.is_plain() and second._node.is_plain()):
            raise ValueError("a Hadamard product is not defined for series with logarithms or symbolic exponents")
        node: Node = Hadamard(first._node, second._node)
        if self._point.side < 0:  # the odd coefficients that the user sees are the negatives of ours
            node = arithmetic.subtract(node, arithmetic.scale(Section(node, QQ(2), QQ.one()), QQ(2)))
        return first._like(node, second)

    @making
    def section(self, modulus: Any, residue: Any = 0) -> Any:
        """
        Return the terms whose exponents are congruent to ``residue``.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).section(3, 1)
            sum(x^(3*k + 1)/factorial(3*k + 1), k, 0, +Infinity)
        """
        modulus = as_rational(modulus, "the modulus")
        if modulus <= 0:
            raise ValueError(f"the modulus must be positive, not {modulus}")
        if any(self._node.twists()):
            raise ValueError("a section is not defined for a series with symbolic exponents")
        return self._like(Section(self._node, modulus, as_rational(residue, "the residue")))

    def even_part(self) -> Any:
        """
        Return the terms with even exponents.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).even_part() == fps(cosh(x))
            True
        """
        return self.section(2, 0)

    def odd_part(self) -> Any:
        """
        Return the terms with odd exponents.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: fps(exp(x)).odd_part() == fps(sinh(x))
            True
        """
        return self.section(2, 1)
