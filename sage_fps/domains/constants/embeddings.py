"""Elements of Sage's number fields as constants."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sage.all as sage
from sage.all import QQ

from .algebraic import field_generator
from .field import Scalar, narrow
from .radicals import from_algebraic_number
from .signs import IMAGINARY_UNIT


@lru_cache(maxsize=64)
def field_generator_constant(field: Any) -> Scalar:
    return from_algebraic_number(field_generator(field))


def from_field_element(number: Any) -> Scalar:
    parent = number.parent()
    if parent is sage.I.parent():
        return narrow(number[0] + IMAGINARY_UNIT * number[1])
    if not parent.is_absolute():
        number = parent.absolute_field("a").structure()[1](number)
    generator = field_generator_constant(number.parent())
    return narrow(sum((c * generator**i for i, c in enumerate(number.list())), QQ.zero()))
