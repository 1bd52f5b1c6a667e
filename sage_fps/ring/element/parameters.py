"""The methods of a series that concern its parameters."""

from __future__ import annotations

from typing import Any

import sage.all as sage
from sage.all import SR

from ...reading.arguments import as_expression, as_variable
from ..series_base import SeriesBase, within_limits
from ..substitution import substituted


class ParameterMethods(SeriesBase):
    @within_limits
    def subs(self, substitutions: Any = None, **keywords: Any) -> Any:
        """
        Return the series with values for its parameters, or composed with a value for its variable.

        EXAMPLES::

            sage: from sage_fps import fps
            sage: a = var('a')
            sage: fps((1 + x)^a, x).subs(a=3)
            x^3 + 3*x^2 + 3*x + 1
        """
        if isinstance(substitutions, sage.Expression) and substitutions.is_relational():
            substitutions = {substitutions.lhs(): substitutions.rhs()}
        values = {str(as_variable(name)): value for name, value in [*(substitutions or {}).items(), *keywords.items()]}
        argument = values.pop(str(self._point.variable), None)
        result = (
            substituted(self, {SR.symbol(name): as_expression(value) for name, value in values.items()})
            if values
            else self
        )
        return result if argument is None else result(argument)

    substitute = subs
