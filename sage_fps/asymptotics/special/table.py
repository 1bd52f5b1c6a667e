"""
The behaviour at infinity of the functions that have no series of the ring there, by name and number of operands.

A row takes the parameters as constants, then an unbounded germ. A function that the table of functions defines by
others needs no row.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from sage.all import QQ

from ..multiseries.germs import Germ
from . import confluent, gamma_and_zeta, inverses

AT_INFINITY: dict[tuple[str, int], Callable[..., Germ]] = {
    ("erf", 1): confluent.erf,
    ("erfi", 1): confluent.erfi,
    ("fresnel_sin", 1): partial(confluent.fresnel, True),
    ("fresnel_cos", 1): partial(confluent.fresnel, False),
    ("Ei", 1): confluent.ei,
    ("exp_integral_e1", 1): partial(confluent.exponential_integral, QQ.one()),
    ("exp_integral_e", 2): confluent.exponential_integral,
    ("sinh_integral", 1): confluent.sinh_integral,
    ("cosh_integral", 1): confluent.cosh_integral,
    ("sin_integral", 1): confluent.sin_integral,
    ("cos_integral", 1): confluent.cos_integral,
    ("gamma", 2): confluent.upper_gamma,
    ("bessel_J", 2): confluent.bessel_j,
    ("bessel_Y", 2): confluent.bessel_y,
    ("bessel_I", 2): confluent.bessel_i,
    ("bessel_K", 2): confluent.bessel_k,
    ("struve_H", 2): partial(confluent.struve, 1),
    ("struve_L", 2): partial(confluent.struve, -1),
    ("airy_ai", 1): partial(confluent.airy, True, False),
    ("airy_bi", 1): partial(confluent.airy, False, False),
    ("airy_ai_prime", 1): partial(confluent.airy, True, True),
    ("airy_bi_prime", 1): partial(confluent.airy, False, True),
    ("hypergeometric_U", 3): confluent.tricomi,
    ("hermite", 2): confluent.hermite,
    ("gamma", 1): gamma_and_zeta.gamma,
    ("log_gamma", 1): gamma_and_zeta.log_gamma,
    ("psi", 1): partial(gamma_and_zeta.psi, QQ.zero()),
    ("psi", 2): gamma_and_zeta.psi,
    ("hurwitz_zeta", 2): gamma_and_zeta.hurwitz_zeta,
    ("zeta", 1): partial(gamma_and_zeta.zeta, QQ.zero()),
    ("zetaderiv", 2): gamma_and_zeta.zeta,
    ("lambert_w", 2): inverses.lambert_w,
}
