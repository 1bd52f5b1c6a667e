"""Text as a symbolic expression."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, ZZ
from sage.functions.other import symbolic_product, symbolic_sum
from sage.misc.parser import Parser
from sage.symbolic.operators import add_vararg, mul_vararg

from ..compat import symbolic_function
from ..domains.constants.symbolic import NAMED_CONSTANTS
from ..domains.constants.symbols import as_bound, bound_symbol
from ..errors import FPSError
from ..formulas.symbolic_functions import FUNCTIONS, root_sum
from ..functions.table import REGISTERED
from ..limits import check_limit

_ALIASES = {
    "sqrt": sage.sqrt,
    "ln": sage.log,
    "sign": sage.sgn,
    "sum": symbolic_sum,
    "product": symbolic_product,
    "root_sum": root_sum,
    **{f"a{f}{h}": getattr(sage, f"arc{f}{h}") for f in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")},
    **FUNCTIONS,
}
# Sage evaluates these at once at a large integer, with about as many digits as its factorial has.
_GROWING = {*"factorial gamma binomial beta zeta psi harmonic_number".split(), *FUNCTIONS}
_POLYNOMIALS = re.compile(r"chebyshev_.|(gen_)?(legendre_.|laguerre)|hermite|gegenbauer|jacobi_P|.*_polynomial")
_BOUND = "__bound__"  # marks an index of which the user assumes something


def _rational(expression: Any) -> Any:
    return QQ(expression.pyobject()) if expression.is_numeric() and expression.pyobject() in QQ else None


def _digits(expression: Any) -> float:
    """Of the numbers that Sage raises along with the expression."""
    if expression.is_numeric():
        value = expression.pyobject()
        height = QQ(value).height() if value in QQ else QQ(value.norm()).height()
        return 0.3 * int(height.nbits() - 1)
    head, operands = expression.operator(), expression.operands()
    if head is operator.pow and (exponent := _rational(operands[1])) is not None:
        return _digits(operands[0]) * float(min(abs(exponent), 10**20))
    if head in (add_vararg, mul_vararg):
        return (min if head is add_vararg else max)(map(_digits, operands))
    return 0


def _power(base: Any, exponent: Any) -> Any:
    if (count := _rational(exponent)) is not None:
        check_limit("max_terms", (abs(count) * QQ(_digits(base))).floor(), "the number of digits of a power")
    return base**exponent


def _check_call(word: str, operands: list[Any]) -> None:
    sizes = [abs(value).floor() for value in map(_rational, operands) if value is not None]
    if sizes and _POLYNOMIALS.fullmatch(word):
        degree = _rational(operands[-1 if word.endswith("_polynomial") else 0])
        check_limit("max_degree", abs(degree or 0), f"the degree of {word}")
    elif sizes and word in _GROWING:
        size = min(sizes) if word in ("binomial", "pochhammer") else max(sizes)
        check_limit("max_terms", size * size.nbits(), f"the number of digits of {word}")


def _binary(operation: Callable[[Any, Any], Any]) -> Any:
    return lambda left, right: _Parsed(operation(left.value, right.value))


class _Parsed:
    """What the parser computes with, so that a power is refused before Sage starts on it."""

    def __init__(self, value: Any) -> None:
        self.value = SR(value)

    __add__, __sub__, __mul__ = _binary(operator.add), _binary(operator.sub), _binary(operator.mul)
    __truediv__, __pow__ = _binary(operator.truediv), _binary(_power)
    __eq__, __ne__, __lt__ = _binary(operator.eq), _binary(operator.ne), _binary(operator.lt)
    __le__, __gt__, __ge__ = _binary(operator.le), _binary(operator.gt), _binary(operator.ge)

    def __neg__(self) -> _Parsed:
        return _Parsed(-self.value)

    def __pos__(self) -> _Parsed:
        return self

    def factorial(self) -> _Parsed:
        return _function("factorial")(self)


def _unwrapped(value: Any) -> Any:
    return type(value)(map(_unwrapped, value)) if isinstance(value, (tuple, list)) else value.value


def _name(word: str) -> _Parsed:
    if word.endswith(_BOUND):
        return _Parsed(bound_symbol(word[: -len(_BOUND)]))
    return _Parsed(NAMED_CONSTANTS[word] if word in NAMED_CONSTANTS else SR.symbol(word))


def _function(word: str) -> Callable[..., _Parsed]:
    def call(*given: Any) -> _Parsed:
        operands = _unwrapped(list(given))
        if word in ("integrate", "integral"):
            return _Parsed(sage.integrate(*operands, hold=True))
        _check_call(word, [operand for operand in operands if isinstance(operand, sage.Expression)])
        user = next((f for f in REGISTERED if f.name() == word), None)
        try:
            head = user or _ALIASES.get(word) or symbolic_function(word, len(operands))
        except KeyError:
            raise ValueError(f"it uses the unknown function {word}") from None
        # At a symbolic degree, Sage would ask Maxima whether the argument is special.
        is_held = user is None and word.startswith("chebyshev") and not operands[0].is_numeric()
        return _Parsed(head(*operands, hold=True) if is_held else head(*operands))

    return call


def _with_own_indices(text: str) -> str:
    """Inside each sum or product, an index of which the user assumes something is marked as another symbol."""
    for start in reversed([match.end() for match in re.finditer(r"\b(sum|product|root_sum)\s*\(", text)]):
        depth, commas, end = 1, [], start
        while depth and end < len(text):
            depth += (text[end] in "([") - (text[end] in ")]")
            commas += [end] * (depth == 1 and text[end] == ",")
            end += 1
        index = text[commas[0] + 1 : commas[1]].strip() if len(commas) > 1 else ""
        if index.isidentifier() and as_bound(symbol := SR.symbol(index)) is not symbol:
            stop = end if len(commas) == 2 else commas[1]
            text = text[:start] + re.sub(rf"\b{index}\b", index + _BOUND, text[start:stop]) + text[stop:]
    return text


def parsed(text: str) -> Any:
    """By Sage's parser for symbolic expressions, which evaluates no code. Integrals and sums stay as they are."""
    parser = Parser(make_int=lambda s: _Parsed(ZZ(s)), make_float=_decimal, make_var=_name, make_function=_function)
    try:
        return SR(_unwrapped(parser.parse(_with_own_indices(text))))
    except FPSError:
        raise
    except (TypeError, SyntaxError, ValueError, RecursionError, ZeroDivisionError, AttributeError) as error:
        raise ValueError(f"cannot parse {text!r} as an expression: {error}") from None


def _decimal(written: str) -> _Parsed:
    check_limit("max_terms", abs(int(written.lower().partition("e")[2] or 0)), "the number of digits of a decimal")
    return _Parsed(QQ(Fraction(written).as_integer_ratio()))
