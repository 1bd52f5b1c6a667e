"""Nodes that write and read their own record, which is what saving and ``subs`` go through."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from .node import Node


class Codec(NamedTuple):
    """How constants and symbolic expressions are written, or read."""

    constant: Callable[[Any], Any]
    expression: Callable[[Any], Any]


KINDS: dict[str, type[Recorded]] = {}


class Recorded(Node):
    """A subclass names its ``kind``, which saved files hold and which must therefore keep its meaning."""

    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    def record(self, codec: Codec) -> tuple[Any, ...]:
        """Plain data that defines the node beside its children."""
        raise NotImplementedError

    @classmethod
    def from_record(cls, codec: Codec, children: list[Node], data: list[Any]) -> Node:
        raise NotImplementedError
