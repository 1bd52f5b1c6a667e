"""Text as a symbolic expression."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import sage.all as sage
from sage.all import QQ, SR, ZZ
from sage.misc.parser import Parser

from ..compat import symbolic_function
from ..domains.constants.symbolic import NAMED_CONSTANTS
from ..functions.table import REGISTERED

_ALIASES = {
    "sqrt": sage.sqrt,
    "ln": sage.log,
    "sign": sage.sgn,
    **{f"a{f}{h}": getattr(sage, f"arc{f}{h}") for f in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")},
}


def parsed(text: str) -> Any:
    """By Sage's parser for symbolic expressions, which evaluates no code. Integrals and sums stay as they are."""

    def name(word: str) -> Any:
        return SR(NAMED_CONSTANTS[word]) if word in NAMED_CONSTANTS else SR.symbol(word)

    def function(word: str) -> Any:
        def call(*operands: Any) -> Any:
            if word in ("integrate", "integral"):
                return sage.integrate(*operands, hold=True)
            user = next((f for f in REGISTERED if f.name() == word), None)
            try:
                head = user or _ALIASES.get(word) or symbolic_function(word, len(operands))
            except KeyError:
                raise ValueError(f"it uses the unknown function {word}") from None
            return head(*operands)

        return call

    parser = Parser(
        make_int=lambda s: SR(ZZ(s)),
        make_float=lambda s: SR(QQ(Fraction(s).as_integer_ratio())),
        make_var=name,
        make_function=function,
    )
    try:
        return SR(parser.parse(text))
    except (TypeError, SyntaxError, ValueError, RecursionError, ZeroDivisionError) as error:
        raise ValueError(f"cannot parse {text!r} as an expression: {error}") from None
