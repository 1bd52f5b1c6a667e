"""Sage's functions on Arb's complex balls, and where they are real."""

from __future__ import annotations

from collections.abc import Callable
from math import factorial
from typing import Any

from sage.all import QQ, ComplexBallField, oo

from ...compat import zeta_series_at_one

Ball = Any
HALF = QQ((1, 2))


def indeterminate(field: Any) -> Ball:
    """The ball that holds every number."""
    return field(0).add_error(field.base()(oo))


def is_finite(value: Ball) -> bool:
    return bool(value.real().is_finite() and value.imag().is_finite())


def _integer(value: Ball) -> int:
    if not value.is_exact() or not value.imag().is_zero() or not value.real().mid().is_integer():
        raise ValueError("Arb needs an integer here")
    return int(value.real().mid())


def _turned(z: Ball, sign: int = 1) -> Ball:
    return z * z.parent()(0, sign)


def _struve(order: Ball, z: Ball, sign: int) -> Ball:
    start = z.parent()(3 * HALF)
    series = (sign * z * z / 4).hypergeometric([1], [start, order + start]) * start.rgamma() * (order + start).rgamma()
    return (z / 2) ** (order + 1) * series


def _fresnel(z: Ball, first: int) -> Ball:
    half_pi, top = z.parent().pi() / 2, QQ((first, 4))
    series = (-((half_pi * z * z) ** 2) / 4).hypergeometric([top], [QQ((first, 2)), top + 1])
    return half_pi ** (first // 2) * z**first / first * series


def _spherical(name: str) -> Callable[[Ball, Ball], Ball]:
    return lambda n, z: (z.parent().pi() / 2).sqrt() / z.sqrt() * _ON_BALLS[name, 2](n + HALF, z)


def _stieltjes(index: Ball) -> Ball:
    n, field = _integer(index), index.parent()
    return field((-1) ** n * factorial(n) * zeta_series_at_one(ComplexBallField(field.precision() + 4 * n), n + 1)[n])


def _jacobi_numerators(u: Ball, m: Ball) -> dict[str, Ball]:
    """Neville's theta functions, whose quotients are Jacobi's twelve."""
    if m.imag().is_zero() and m.real() > 1:
        inner = _jacobi_numerators(u * m.sqrt(), 1 / m)
        return {"s": inner["s"] / m.sqrt(), "c": inner["d"], "d": inner["c"], "n": inner["n"]}
    quarter = m.elliptic_k()
    tau = _turned((1 - m).elliptic_k() / quarter)
    at_zero, at_u = (z.jacobi_theta(tau) for z in (u.parent()(0), u / (2 * quarter)))
    values = [at_u[0] * at_zero[2] / (at_zero[1] * at_zero[3]), *(at_u[i] / at_zero[i] for i in (1, 2, 3))]
    return dict(zip("scdn", values))


def _jacobi(kind: str) -> Callable[[Ball, Ball], Ball]:
    def value(u: Ball, m: Ball) -> Ball:
        thetas = _jacobi_numerators(u, m)
        return thetas[kind[0]] / thetas[kind[1]]

    return value


def _amplitude(u: Ball, m: Ball) -> Ball:
    if not u.imag().is_zero() or not m.imag().is_zero() or m.real().overlaps(m.real().parent()(1)):
        raise ValueError("the amplitude is enclosed for real arguments only")
    turns = int((u / (2 * m.elliptic_k())).real().mid().round()) if m.real() < 1 else 0
    thetas = _jacobi_numerators(u - 2 * turns * m.elliptic_k() if turns else u, m)
    return turns * u.parent().pi() + 2 * (thetas["s"] / (thetas["n"] + thetas["c"])).real().arctan()


def _erfinv(y: Ball) -> Ball:
    """By bisection, since erf increases."""
    if not y.imag().is_zero() or not y.real().abs() < 1:
        raise ValueError("erfinv is enclosed between -1 and 1 only")
    reals = y.real().parent()

    def bound(is_beyond: Callable[[Ball], bool], inside: Any) -> Ball:
        beyond = -inside
        if not is_beyond(reals(beyond).erf()):
            raise ValueError("the argument is too near to 1")
        for _ in range(min(reals.precision(), 1024)):
            middle = (inside + beyond) / 2
            inside, beyond = (inside, middle) if is_beyond(reals(middle).erf()) else (middle, beyond)
        return reals(beyond)

    return y.parent()(bound(lambda v: v < y.real(), QQ(64)).union(bound(lambda v: v > y.real(), QQ(-64))))


def _real_only(function: Callable[..., Ball]) -> Callable[..., Ball]:
    def value(*arguments: Ball) -> Ball:
        if not all(argument.imag().is_zero() for argument in arguments):
            raise ValueError("the function takes real arguments")
        return arguments[0].parent()(function(*(argument.real() for argument in arguments)))

    return value


def _step(x: Ball) -> Ball:
    return x.parent()(1 if x > 0 else 0) if not x.contains_zero() else x.parent()(0).union(x.parent()(1))


def _last(method: str) -> Callable[..., Ball]:
    """Arb's method belongs to the last of Sage's arguments."""
    return lambda *arguments: getattr(arguments[-1], method)(*arguments[:-1])


_SAME_NAME = """exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch arcsin arccos arctan arcsinh arccosh
    arctanh gamma log_gamma psi zeta erf erfc Ei airy_ai airy_bi airy_ai_prime airy_bi_prime conjugate""".split()
_RENAMED = {
    **dict(zip("sin_integral cos_integral sinh_integral cosh_integral".split(), ("Si", "Ci", "Shi", "Chi"))),
    "log_integral": "li",
    "log_integral_offset": "Li",
    "elliptic_kc": "elliptic_k",
    "elliptic_ec": "elliptic_e",
}
_JACOBI = [p + q for p in "scdn" for q in "scdn" if p != q]
_ON_BALLS: dict[tuple[str, int], Callable[..., Ball]] = {
    **{(name, 1): _last(name) for name in _SAME_NAME},
    **{(name, 1): _last(method) for name, method in _RENAMED.items()},
    **{(f"bessel_{kind}", 2): _last(f"bessel_{kind}") for kind in "JYIK"},
    **{(name, 2): _last(name) for name in "polylog exp_integral_e chebyshev_T chebyshev_U legendre_P".split()},
    **{(f"jacobi_{kind}", 2): _jacobi(kind) for kind in _JACOBI},
    **{(f"spherical_{name}", 2): _spherical(name) for name in ("bessel_J", "bessel_Y", "hankel1", "hankel2")},
    **{(name, 1): lambda z: z.parent()(z.real()) for name in ("real", "real_part")},
    **{(name, 1): lambda z: z.parent()(z.imag()) for name in ("imag", "imag_part")},
    **{(name, 1): _real_only(_step) for name in ("heaviside", "unit_step")},
    ("abs", 1): lambda z: z.parent()(z.abs()),
    ("arg", 1): lambda z: z.parent()(z.arg()),
    ("sgn", 1): _real_only(lambda x: 2 * _step(x) - 1),
    ("floor", 1): _real_only(lambda x: x.floor()),
    ("ceil", 1): _real_only(lambda x: x.ceil()),
    ("frac", 1): _real_only(lambda x: x - x.floor()),
    ("max", 2): _real_only(lambda x, y: x.max(y)),
    ("min", 2): _real_only(lambda x, y: x.min(y)),
    ("arctan2", 2): _real_only(lambda y, x: ComplexBallField(x.parent().precision())(x, y).arg()),
    ("real_nth_root", 2): _real_only(lambda x, n: (2 * _step(x) - 1) * x.abs() ** (1 / n)),
    ("arccot", 1): lambda z: (1 / z).arctan(),
    ("arcsec", 1): lambda z: (1 / z).arccos(),
    ("arccsc", 1): lambda z: (1 / z).arcsin(),
    ("arccoth", 1): lambda z: (1 / z).arctanh(),
    ("arcsech", 1): lambda z: (1 / z).arccosh(),
    ("arccsch", 1): lambda z: (1 / z).arcsinh(),
    ("log", 2): lambda z, base: z.log() / base.log(),
    ("factorial", 1): lambda z: (z + 1).gamma(),
    ("binomial", 2): lambda n, k: (n - k + 1).rising_factorial(k) * (k + 1).rgamma(),
    ("beta", 2): lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    ("gamma", 2): lambda a, z: a.gamma(z),
    ("gamma_inc_lower", 2): lambda a, z: a.gamma() - a.gamma(z),
    ("psi", 2): _last("psi"),
    ("harmonic_number", 1): lambda z: (z + 1).psi() - z.parent()(1).psi(),
    ("harmonic_number", 2): lambda z, m: (z + 1).psi() - m.psi() if m == 1 else m.zeta() - m.zeta(z + 1),
    ("hurwitz_zeta", 2): lambda s, a: s.zeta(a),
    ("zetaderiv", 2): lambda n, s: s.zetaderiv(_integer(n)),
    ("stieltjes", 1): _stieltjes,
    ("dilog", 1): lambda z: z.polylog(2),
    ("erfi", 1): lambda z: _turned(_turned(z).erf(), -1),
    ("erfinv", 1): _erfinv,
    ("fresnel_cos", 1): lambda z: _fresnel(z, 1),
    ("fresnel_sin", 1): lambda z: _fresnel(z, 3),
    ("exp_integral_e1", 1): lambda z: z.exp_integral_e(1),
    ("lambert_w", 2): lambda branch, z: z.lambert_w(_integer(branch)),
    ("hankel1", 2): lambda n, z: z.bessel_J(n) + _turned(z.bessel_Y(n)),
    ("hankel2", 2): lambda n, z: z.bessel_J(n) - _turned(z.bessel_Y(n)),
    ("struve_H", 2): lambda n, z: _struve(n, z, -1),
    ("struve_L", 2): lambda n, z: _struve(n, z, 1),
    ("hypergeometric_M", 3): lambda a, b, z: z.hypergeometric([a], [b]),
    ("hypergeometric_U", 3): _last("hypergeometric_U"),
    ("hermite", 2): _last("hermite_H"),
    ("laguerre", 2): _last("laguerre_L"),
    ("gen_laguerre", 3): _last("laguerre_L"),
    ("gegenbauer", 3): _last("gegenbauer_C"),
    ("jacobi_P", 4): _last("jacobi_P"),
    ("legendre_Q", 2): _last("legendre_Q"),
    ("gen_legendre_P", 3): _last("legendre_P"),
    ("gen_legendre_Q", 3): _last("legendre_Q"),
    ("elliptic_f", 2): lambda phi, m: phi.elliptic_f(m),
    ("elliptic_e", 2): lambda phi, m: phi.elliptic_e_inc(m),
    ("elliptic_pi", 3): lambda n, phi, m: n.elliptic_pi_inc(phi, m),
    ("elliptic_eu", 2): lambda u, m: _amplitude(u, m).elliptic_e_inc(m),
    ("jacobi_am", 2): _amplitude,
    ("inverse_jacobi_sn", 2): lambda x, m: x.arcsin().elliptic_f(m),
    ("inverse_jacobi_cn", 2): lambda x, m: x.arccos().elliptic_f(m),
    ("inverse_jacobi_sc", 2): lambda x, m: x.arctan().elliptic_f(m),
}

ENTIRE = frozenset(
    """exp sin cos sinh cosh erf erfc erfi sin_integral sinh_integral airy_ai airy_bi airy_ai_prime airy_bi_prime
    fresnel_sin fresnel_cos""".split()
)
MEROMORPHIC = ENTIRE | frozenset("tan cot sec csc tanh coth sech csch gamma factorial psi zeta".split())
_ALWAYS_REAL = (
    MEROMORPHIC
    | {f"jacobi_{kind}" for kind in (*_JACOBI, "am")}
    | frozenset(
        """arctan arcsinh arccot arccsch arctan2 Ei binomial beta harmonic_number zetaderiv stieltjes conjugate sgn
        floor ceil frac max min heaviside unit_step real_nth_root hypergeometric_M hermite laguerre gen_laguerre
        kronecker_delta elliptic_eu""".split()
    )
)
REAL_VALUED = frozenset("abs arg real imag real_part imag_part".split())  # whatever the argument
_REAL_WHERE: dict[str, Callable[..., list[Any]]] = {
    name: where  # type: ignore[misc]
    for names, where in {
        """log log_gamma cos_integral cosh_integral log_integral log_integral_offset exp_integral_e1 exp_integral_e
        gamma gamma_inc_lower bessel_J bessel_Y bessel_I bessel_K struve_H struve_L spherical_bessel_J
        spherical_bessel_Y hypergeometric_U hurwitz_zeta""": lambda *arguments: [arguments[-1]],
        "arcsin arccos arctanh erfinv legendre_Q gen_legendre_P gen_legendre_Q": lambda *u: [1 - u[-1], 1 + u[-1]],
        "legendre_P chebyshev_T chebyshev_U gegenbauer jacobi_P": lambda *u: [1 + u[-1]],
        "dilog polylog elliptic_kc elliptic_ec elliptic_e elliptic_f hypergeometric": lambda *u: [1 - u[-1]],
        "arcsec arccsc arccoth": lambda u: [u * u - 1],
        "arccosh": lambda u: [u - 1],
        "arcsech": lambda u: [u, 1 - u],
        "elliptic_pi": lambda n, _, m: [1 - n, 1 - m],
    }.items()
    for name in names.split()
}


def real_where(name: str, arguments: list[Any]) -> list[Any] | None:
    """At real arguments, balls or exact ones, the function is real if these are positive; ``None`` if not known."""
    if name in _ALWAYS_REAL and (name, len(arguments)) != ("gamma", 2):
        return []
    return _REAL_WHERE[name](*arguments) if name in _REAL_WHERE else None


def _with_exact_parts(name: str, arguments: list[Ball], value: Ball) -> Ball:
    """Arb can leave a real value with an imaginary part that is only near zero."""
    if value.imag().is_zero() or not all(argument.imag().is_zero() for argument in arguments):
        return value
    needed = real_where(name, arguments)
    return value.parent()(value.real()) if needed is not None and all(u.real() > 0 for u in needed) else value


def function_ball(name: str, arguments: list[Ball], field: Any) -> Ball:
    """Indeterminate if there is no rigorous method."""
    if (name, len(arguments)) not in _ON_BALLS or not all(map(is_finite, arguments)):
        return indeterminate(field)
    try:
        return _with_exact_parts(name, arguments, _ON_BALLS[name, len(arguments)](*arguments))
    except (ValueError, ZeroDivisionError):
        return indeterminate(field)


def hypergeometric_ball(above: list[Ball], below: list[Ball], z: Ball) -> Ball:
    return _with_exact_parts("hypergeometric", [*above, *below, z], z.hypergeometric(above, below))


# Published digits, for the constants that Sage's interface to Arb lacks.
_DIGITS = {
    "khinchin": "2.68545200106530644531",
    "mertens": "0.26149721284764278376",
    "twinprime": "0.66016181584686957393",
}


def named_ball(name: str, field: Any) -> Ball:
    reals = field.base()
    if name in _DIGITS:
        return field(reals(_DIGITS[name]).add_error(reals("1e-19")))
    known = {
        "pi": reals.pi,
        "e": reals(1).exp,
        "log2": reals(2).log,
        "euler_gamma": reals.euler_constant,
        "catalan": reals.catalan_constant,
        "golden_ratio": lambda: (1 + reals(5).sqrt()) / 2,
        "glaisher": lambda: (QQ((1, 12)) - field(-1).zetaderiv(1)).real().exp(),
    }
    return field(known[name]()) if name in known else indeterminate(field)
