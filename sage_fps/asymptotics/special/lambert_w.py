"""Lambert's W where it is unbounded: DLMF 4.13.10 and 4.13.11."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import sage.all as sage
from sage.all import QQ, ZZ

from ...domains.constants.field import Scalar, is_integer
from ...domains.constants.signs import IMAGINARY_UNIT, PI
from ...errors import UndecidedError
from ..multiseries import streams
from ..multiseries.atoms import Unit
from ..multiseries.elementary import inverse, log, power, split
from ..multiseries.germs import ONE, Atom, Germ, Write
from ..multiseries.leading import nonzero_terms
from ..multiseries.streams import ZERO, Stream, compare, tidy
from .confluent import half_plane, real_heading


class Correction(Atom):
    """W - L + log(sign*L), which tends to zero, where W + log(sign*W) = L."""

    def __init__(self, large: Germ, sign: int) -> None:
        super().__init__(large.scale, large.top)
        self.large, self.sign, self.arguments = large, sign, (large,)
        self.logarithm = log(large * sign)
        self.is_real = large.is_plainly_real and self.logarithm.is_plainly_real

    def _stream(self) -> Stream:
        exponent, slow = nonzero_terms(self.large).at(0)
        if compare(exponent, ZERO) < 0:
            return streams.endless_total(self._summands(exponent))
        shift = streams.power_sum(self._taylor(_solution(slow, self.sign)), ONE, streams.above(self.large.stream()))
        return streams.total([shift, (self.logarithm - self.large).stream(self.top)])

    def _summands(self, exponent: Scalar) -> Iterator[tuple[Scalar, Callable[[], Stream]]]:
        rising, y = QQ["y"].one(), QQ["y"].gen()  # its coefficients are Stirling's cycle numbers
        for n in count(1):
            rising *= y + n - 1
            weights = {m: (-1) ** (n - m) * rising[n - m + 1] / ZZ(m).factorial() for m in range(1, n + 1)}
            term = Germ.total(self.logarithm**m * weight for m, weight in weights.items()) * power(self.large, QQ(-n))
            yield tidy(-n * exponent), lambda term=term: term.stream(self.top)  # type: ignore[misc]

    @staticmethod
    def _taylor(w: Germ) -> Callable[[int], Germ]:
        """The coefficients of W as a function of L. With r = 1/(1 + W), the slope of W is 1 - r."""
        r, ratio = QQ["r"].gen(), inverse(w + 1)

        def coefficient(k: int) -> Germ:
            slope = 1 - r
            for _ in range(k - 1):
                slope = slope.derivative() * r**2 * (r - 1)
            return Germ.total(ratio**j * (c / ZZ(k).factorial()) for j, c in slope.dict().items()) if k else w

        return coefficient

    def exponential(self) -> Germ:
        return Unit.of((Germ.power_of(self) - self.logarithm) * inverse(self.large), QQ(-1))

    def expression(self, write: Write, exponent: Scalar) -> Any:
        if not self.is_real:
            raise UndecidedError(
                "an exponent or a phase has infinitely many unbounded terms, and no name for their sum"
            )
        whole = sage.lambert_w((self.sign - 1) // 2, self.sign * write(self.large).exp())
        return (whole + write(self.logarithm - self.large)) ** exponent


def _solution(large: Germ, sign: int) -> Germ:
    atom = large.scale.shared((Correction, large.key, sign), lambda: Correction(large, sign))
    return large - atom.logarithm + Germ.power_of(atom)


def lambert_w(branch: Scalar, z: Germ) -> Germ:
    """For an argument that is unbounded, or tends to zero on another branch than the principal one."""
    if not is_integer(branch):
        raise UndecidedError(f"the branch {branch} of lambert_w is no integer")
    if not split(z).large and real_heading(z) < 0 and branch == -half_plane(z):
        return _solution(log(-z), -1)
    return _solution(log(z) + 2 * PI * IMAGINARY_UNIT * branch, 1)
