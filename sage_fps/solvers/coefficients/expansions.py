"""
The rules of the calculus. Each replaces a power of one atom, perhaps with a second factor, by a sum over a new index.

A rule whose identity is an infinite series is applied only to an argument w that tends to zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from sage.all import QQ, ZZ

from ...domains.constants.elementary import HALF
from ...domains.constants.field import Scalar, is_integer, is_rational, narrow
from ...domains.constants.signs import is_plainly_real
from ...formulas.linear_forms import Linear
from ...formulas.named_sequences import Bell, Bernoulli, Euler
from ...formulas.summands import (
    ABSOLUTE_POWER,
    BERNOULLI_POLYNOMIAL,
    BINOMIAL,
    EULER_POLYNOMIAL,
    HERMITE,
    LAGUERRE,
    LINEAR,
    POWER,
    STIRLING_CYCLES,
    STIRLING_SUBSETS,
    Summand,
    bracket,
    call,
    summand,
    term_of,
)
from .binomials import polynomial_expansions, two_part_expansions
from .functions.algebra import Algebra
from .functions.outer_series import ARCTAN, ARSINH, LOGARITHM, BinomialTree, ExponentialTree, Known, Primitive
from .functions.products import ONE, Atom, Composition, Exponential, OutOfReach, Product, Sum
from .functions.views import exponential_binomial, real_square_root
from .summation.counts import (
    binomial_coefficient,
    cycles_over_factorial,
    elementary_harmonic,
    factorial,
    geometric,
    harmonic,
    over,
    term_at,
)
from .summation.states import TARGET, State

Rule = Callable[[Algebra, State, Any], Iterator[State]]
MOST_COPIES = 3


def _exponential(algebra: Algebra, state: State, atom: Exponential) -> Iterator[State]:
    p = state.powers[atom]
    yield state.without(atom).expanded(
        atom.argument, lambda m: summand(call(POWER, p, m), factorial(m, -1)), "exp(p*w) = sum(p^m*w^m/m!)", p=p
    )


def _bell(algebra: Algebra, state: State, atom: Exponential) -> Iterator[State]:
    p = state.powers[atom]
    for inner, _ in atom.argument.powers if not p.level() else ():
        if isinstance(inner, Sum) and (view := exponential_binomial(algebra, inner)) is not None:
            base = view[1]
            for rate in (view[2], -view[2]):
                growth = Product.of(base, rate)
                if atom.argument * p[0] == algebra.difference(growth, ONE):
                    shift = int(state.exponent(base).equals(rate))
                    yield (state.without(atom).times(growth, -shift)).expanded(
                        base.argument * rate,
                        lambda m, shift=shift: summand(term_of(Bell(), m + shift), factorial(m, -1)),  # type: ignore[misc]
                        f"exp(exp(w) - 1{' + w' * shift}) = sum(bell_number(m{' + 1' * shift})*w^m/m!)",
                    )


def _hermite(algebra: Algebra, state: State, atom: Exponential) -> Iterator[State]:
    for other, q in state.powers.items():
        is_square = isinstance(other, Exponential) and other.argument == atom.argument**2
        if is_square and not q.level() and is_rational(q[0]) and (root := real_square_root(-q[0])) is not None:
            z = state.powers[atom] * (1 / (2 * root))
            yield state.without(atom, other).expanded(
                atom.argument * root,
                lambda m, z=z: summand(call(HERMITE, m, z), factorial(m, -1)),  # type: ignore[misc]
                "exp(2*z*w - w^2) = sum(hermite(m, z)*w^m/m!)",
                z=z,
            )


def _laguerre(algebra: Algebra, state: State, atom: Exponential) -> Iterator[State]:
    p, g = state.powers[atom], atom.argument
    # The denominator of w/(1 - w) may have been factored.
    below = Product(QQ.one(), 0, tuple((a, -e) for a, e in g.powers if isinstance(a, Sum) and e == -1))
    if p.level() or not below.powers or not (w := algebra.difference(ONE, below)).is_like(g * below):
        return
    q, z = state.exponent(below.powers[0][0]), narrow(-p[0] / w.scale)
    yield (state.without(atom).times(below, -q)).expanded(
        w,
        lambda m: summand(call(LAGUERRE, m, -q - 1, z)),
        "exp(-z*w/(1 - w))/(1 - w)^(p + 1) = sum(gen_laguerre(m, p, z)*w^m)",
        p=-q - 1,
        z=Linear.of(z),
    )


def _exponential_binomial(algebra: Algebra, state: State, atom: Sum) -> Iterator[State]:
    """Powers of exp(w) - 1 and of exp(w) + 1, together with a power of exp(w)."""
    if (view := exponential_binomial(algebra, atom)) is None:
        return
    front, base, rate, sign = view
    p, w = state.powers[atom], base.argument * rate
    # What is left beside ((exp(w) - 1)/w)^p or ((exp(w) + 1)/2)^p, and the power of exp(w) in it.
    rest = state.without(atom).times(front * (w if sign == -1 else ONE * 2), p)
    q = rest.exponent(base) * (1 / rate)
    if sign == -1 and p.equals(1) and not q:
        yield rest.expanded(w, lambda m: summand(factorial(m + 1, -1)), "(exp(w) - 1)/w = sum(w^m/(m + 1)!)")
    elif sign == -1:
        yield from _stirling(rest, base, rate, p, q)
    if p.equals(-1):
        yield _appell(rest.without(base), w, q, sign)
    # Waves are taken as they are, since they would leave powers of a complex number.
    if (p.equals(1) or p.equals(-1)) and (q == p * -HALF or not is_plainly_real(rate)):
        yield _hyperbolic(rest.times(Product.of(base, rate), p * HALF), w**2 * QQ((1, 4)), int(p[0]), int(sign == -1))


def _hyperbolic(rest: State, w: Product, power: int, odd: int) -> State:
    name = "sinh(sqrt(w))/sqrt(w)" if odd else "cosh(sqrt(w))"
    if power == 1:
        identity = f"{name} = sum(w^m/(2*m{' + 1' * odd})!)"
        return rest.expanded(w, lambda m: summand(factorial(m * 2 + odd, -1)), identity)
    if odd:
        identity = "z/sinh(z) = sum(bernoulli_polynomial(1/2, 2*m)*w^m/(2*m)!) for 4*z^2 = w"
        return rest.expanded(
            w * 4, lambda m: summand(call(BERNOULLI_POLYNOMIAL, m * 2, HALF), factorial(m * 2, -1)), identity
        )
    identity = f"1/{name} = sum(euler_number(2*m)*w^m/(2*m)!)"
    return rest.expanded(w, lambda m: summand(term_of(Euler(), m * 2), factorial(m * 2, -1)), identity)


def _stirling(rest: State, base: Exponential, rate: Scalar, p: Linear, q: Linear) -> Iterator[State]:
    w = base.argument * rate
    if rest.region.is_natural(p):
        # ((exp(w) - 1)/w)^p is exp(p*w) times the same at -w.
        ways = [(1, 0, p * 0), (1, 1, Linear.of(1)), (-1, 0, -p), (-1, 1, -p - 1)]
        for side, shift, used in [way for way in ways if way[2] == q] or ways[:1]:
            yield rest.times(Product.of(base, rate), -used).expanded(
                w * side,
                lambda m, s=shift: summand(  # type: ignore[misc]
                    factorial(p), call(STIRLING_SUBSETS, m + p + s, p + s), factorial(m + p, -1)
                ),
                "exp(s*w)*((exp(w) - 1)/w)^p = sum(p!*stirling_number2(m + p + s, p + s)*w^m/(m + p)!)",
                p=p,
                s=Linear.of(shift),
            )


def _appell(rest: State, w: Product, z: Linear, sign: Scalar) -> State:
    kind, identity = EULER_POLYNOMIAL, "2*exp(z*w)/(exp(w) + 1) = sum(euler_polynomial(z, m)*w^m/m!)"
    if sign == -1:
        kind, identity = BERNOULLI_POLYNOMIAL, "w*exp(z*w)/(exp(w) - 1) = sum(bernoulli_polynomial(z, m)*w^m/m!)"
    is_number = sign == -1 and not z
    return rest.expanded(
        w,
        lambda m: summand(term_of(Bernoulli(), m) if is_number else call(kind, m, z), factorial(m, -1)),
        identity,
        z=z,
    )


def _inverse_stirling(algebra: Algebra, state: State, atom: Sum) -> Iterator[State]:
    """A negative power of (exp(w) - 1)/w is a positive one of log(1 + u)/u, at u = exp(w) - 1."""
    view, p = exponential_binomial(algebra, atom), -state.powers[atom]
    if view is None or view[3] != -1 or not state.region.is_natural(p):
        return
    front, base, rate, _ = view
    yield (state.without(atom).times(front * base.argument * rate, -p)).expanded(
        algebra.difference(ONE, Product.of(base, rate)),
        lambda m: summand(factorial(p), call(STIRLING_CYCLES, m + p, p), factorial(m + p, -1)),
        "(-log(1 - w)/w)^p = sum(p!*stirling_number1(m + p, p)*w^m/(m + p)!)",
        p=p,
    )


def _logarithm(algebra: Algebra, state: State, atom: Composition) -> Iterator[State]:
    p, w, rest = state.powers[atom], atom.argument, state.without(atom)
    base = algebra.companion(atom)
    if state.region.is_natural(p):
        yield rest.expanded(
            -w,
            lambda m: cycles_over_factorial(m + p, p).times(factorial(p)),
            "(-log(1 - w)/w)^p = sum(p!*stirling_number1(m + p, p)*w^m/(m + p)!)",
            p=p,
        )
        if rest.absorbs(base):
            yield rest.times(base).expanded(
                -w,
                lambda m: _cycles_with_one_more(m + p, p),
                "(-log(1 - w)/w)^p/(1 - w) = sum(p!*stirling_number1(m + p + 1, p + 1)*w^m/(m + p)!)",
                p=p,
            )
        yield from _logarithm_over_power(rest, base, w, p)
    elif state.region.is_natural(-p):
        yield rest.expanded(
            w * Product.of(atom),
            lambda m: (
                summand(factorial(-p), call(STIRLING_SUBSETS, m - p, -p), factorial(m - p, -1))
                if p.level() or p[0] != -1
                else summand(factorial(m + 1, -1))
            ),
            "((exp(w) - 1)/w)^p = sum(p!*stirling_number2(m + p, p)*w^m/(m + p)!)",
            p=-p,
        )


def _cycles_with_one_more(n: Linear, p: Linear) -> Summand:
    if not p.level() and p[0] <= 2:
        return elementary_harmonic(QQ.one(), n, 1, int(p[0])).times(factorial(p))
    return summand(factorial(p), call(STIRLING_CYCLES, n + 1, p + 1), factorial(n, -1))


def _logarithm_over_power(rest: State, base: Product, w: Product, p: Linear) -> Iterator[State]:
    """By differentiating the binomial series with respect to its exponent."""
    q = -rest.exponent(base.powers[0][0]) * (1 / base.powers[0][1])
    if p.level() or q.level() or not is_rational(q[0]) or q[0] <= 0 or q[0] == 1:
        return
    yield rest.times(base, q).expanded(
        -w,
        lambda m: binomial_coefficient(-q, m + p).times(
            geometric(-1, m + p), factorial(p), elementary_harmonic(q[0], m + p, 1, int(p[0]))
        ),
        "(-log(1 - w))^p/(1 - w)^q is the p-th derivative by q of sum(binomial(m + q - 1, m)*w^m)",
        p=p,
        q=q,
    )


def _arc_powers(algebra: Algebra, state: State, atom: Composition) -> Iterator[State]:
    """The powers of arcsinh are the Taylor coefficients in z of exp(z*arcsinh); that of arctan is a Cauchy product."""
    p, rest = state.powers[atom], state.without(atom)
    if p.level() or not is_integer(p[0]) or p[0] < 1:
        return
    power = int(p[0])
    has_root = rest.absorbs(algebra.companion(atom))
    if atom.outer == ARSINH and (power > 1 or has_root):
        yield rest.times(algebra.companion(atom), int(has_root)).expanded(
            atom.argument,
            lambda m: (
                _arsinh_power(power + 1, m).times(call(LINEAR, m * 2 + power + 1), QQ((1, power + 1)))
                if has_root
                else _arsinh_power(power, m)
            ),
            f"arcsinh(sqrt(w))^p{'/sqrt(1 + w)' * has_root} comes from the binomial series of exp(z*arcsinh(sqrt(w)))",
            p=p,
        )
    if atom.outer == ARCTAN and power + has_root == 2:
        yield rest.times(algebra.companion(atom), int(has_root)).expanded(
            -atom.argument,
            lambda m: bracket(*harmonic(HALF, m + 1)).times(HALF, *[] if has_root else [over(m + 1)]),
            "arctanh(sqrt(w))/(sqrt(w)*(1 - w)) = sum((1 + 1/3 + ... + 1/(2*m + 1))*w^m)"
            + ("" if has_root else ", and its integral"),
        )


def _arsinh_power(power: int, m: Linear) -> Summand:
    half, scale = (power - 1) // 2, ZZ(power).factorial()
    if power % 2:
        k = m + half
        central = summand(call(BINOMIAL, k * 2, k), geometric(QQ((1, 4)), k), over(k * 2 + 1))
        return central.times(elementary_harmonic(HALF, k, 2, half), geometric(-1, m), scale / 4**half)
    k = m + half + 1
    central = summand(call(BINOMIAL, k * 2, k, power=-1), geometric(4, k), call(LINEAR, k, power=-2))
    return central.times(elementary_harmonic(QQ.one(), k - 1, 2, half), geometric(-1, m), scale / 4 ** (half + 1))


def _arctangent(algebra: Algebra, state: State, atom: Composition) -> Iterator[State]:
    """With two indices, from arctanh(z) = log(1 + 2*z/(1 - z))/2."""
    p = state.powers[atom]
    if state.indices < 2 and state.region.is_natural(p):
        j = state.next_index()
        inner = state.without(atom).expanded(
            ONE,
            lambda j: summand(geometric(-2, j), factorial(p), cycles_over_factorial(j + p, p)),
            "arctanh(z)^p = sum(p!*stirling_number1(m + p, p)*(-2)^m*(z/(1 - z))^(m + p)/(m + p)!)",
            p=p,
        )
        m = inner.next_index()
        yield inner.within(m * 2 - j).expanded(
            -atom.argument,
            lambda m: summand(call(BINOMIAL, m * 2 + p - 1, m * 2 - j)),
            "the binomial series for 1/(1 - z), of which only the even terms remain, at z^2 = w",
        )


def _one_copy(algebra: Algebra, state: State, atom: Composition) -> Iterator[State]:
    """A low power is a Cauchy product."""
    p, outer = state.powers[atom], atom.outer
    if p.level() or not is_integer(p[0]) or not 1 <= p[0] <= MOST_COPIES or outer == LOGARITHM:
        return

    def coefficient(m: Linear) -> Summand:
        if isinstance(outer, Primitive):
            return binomial_coefficient(Linear.of(outer.exponent), m).times(outer.start, over(m + outer.start))
        return term_at(outer.term, m)  # type: ignore[attr-defined]

    yield state.times(Product.of(atom), -1).expanded(
        atom.argument, coefficient, "u is a series in w^m whose coefficients are known", u=Product.of(atom)
    )


def _binomial_tree(algebra: Algebra, state: State, atom: Composition) -> Iterator[State]:
    p, rate, rest = state.exponent(atom), atom.outer.rate, state.without(atom)  # type: ignore[attr-defined]
    w, top = atom.argument, state.next_index() * rate + p
    letters, meaning = {"p": p, "r": Linear.of(rate)}, ", where B = 1 + w*B^r"
    if rest.absorbs(algebra.companion(atom)):
        identity = "B^p/(1 - r + r/B) = sum(binomial(r*m + p, m)*w^m)" + meaning
        yield rest.times(algebra.companion(atom)).expanded(
            w, lambda m: summand(call(BINOMIAL, top, m)), identity, **letters
        )
    if not p:
        return
    identity = "B^p = sum(p/(r*m + p)*binomial(r*m + p, m)*w^m)" + meaning
    yield rest.expanded(w, lambda m: summand(call(LINEAR, p), over(top), call(BINOMIAL, top, m)), identity, **letters)
    if not top.is_rational() or not state.within(state.next_index()).region.misses(top, -top):
        yield rest.expanded(
            w,
            lambda m: bracket(summand(rate, call(BINOMIAL, top - 1, m)), summand(1 - rate, call(BINOMIAL, top, m))),
            identity,
            **letters,
        )


def _exponential_tree(algebra: Algebra, state: State, atom: Composition) -> Iterator[State]:
    p, w, rest = state.exponent(atom), atom.argument, state.without(atom)
    meaning = ", where E = exp(w*E)"
    if rest.absorbs(algebra.companion(atom)):
        identity = "E^p/(1 - w*E) = sum((m + p)^m*w^m/m!)" + meaning
        yield rest.times(algebra.companion(atom)).expanded(
            w, lambda m: summand(call(POWER, m + p, m), factorial(m, -1)), identity, p=p
        )
    if not p:
        return
    identity = "E^p = sum(p*(m + p)^(m - 1)*w^m/m!)" + meaning
    yield rest.expanded(
        w, lambda m: summand(call(LINEAR, p), call(POWER, m + p, m - 1), factorial(m, -1)), identity, p=p
    )
    if p.level():
        yield rest.expanded(
            w,
            lambda m: bracket(
                summand(call(POWER, m + p, m)), summand(-1, call(LINEAR, m), call(ABSOLUTE_POWER, m + p, m - 1))
            ).times(factorial(m, -1)),
            identity,
            p=p,
        )


def _hidden_tree(algebra: Algebra, state: State, atom: Sum) -> Iterator[State]:
    """The companion of a tree function, where that function is no factor."""
    for inner in dict.fromkeys(inner for term in atom.terms for inner, _ in term.powers if inner not in state.powers):
        if isinstance(inner, Composition) and isinstance(inner.outer, (BinomialTree, ExponentialTree)):
            yield from _rules_for(inner)[0](algebra, state, inner)


def _by_interpolation(algebra: Algebra, state: State, atom: Sum) -> Iterator[State]:
    """The coefficient of t^q in a power is a polynomial of degree q in the exponent, so natural exponents suffice."""
    p, q = state.powers[atom], TARGET - state.order
    if not state.indices and not state.region.is_natural(p):
        yield (state.without(atom).within(q - state.next_index())).expanded(
            Product.of(atom),
            lambda m: binomial_coefficient(p, m).times(call(BINOMIAL, q - p, q - m)),
            "w^p agrees with sum(binomial(p, m)*binomial(q - p, q - m)*w^m) up to the order q",
            p=p,
            q=q,
        )


def _rules_for(atom: Atom) -> tuple[Rule, ...]:
    if isinstance(atom, Exponential):
        return _exponential, _bell, _hermite, _laguerre
    if isinstance(atom, Sum):
        return (
            ()
            if atom.polynomial is not None
            else (_exponential_binomial, _inverse_stirling, _hidden_tree, _by_interpolation)
        )
    assert isinstance(atom, Composition)
    special: dict[Any, tuple[Rule, ...]] = {
        LOGARITHM: (_logarithm,),
        ARSINH: (_one_copy, _arc_powers),
        ARCTAN: (_one_copy, _arc_powers, _arctangent),
    }
    general: dict[type, tuple[Rule, ...]] = {
        BinomialTree: (_binomial_tree,),
        ExponentialTree: (_exponential_tree,),
        Primitive: (_one_copy,),
        Known: (_one_copy,),
    }
    return special.get(atom.outer) or general.get(type(atom.outer), ())


def expansions(algebra: Algebra, state: State, room: int) -> Iterator[State]:
    """Every state that is one rule further. Those may be left out that need more than ``room`` further indices."""
    for atom in state.powers:
        for rule in _rules_for(atom):
            with suppress(OutOfReach):
                yield from rule(algebra, state, atom)
    for method in (two_part_expansions, polynomial_expansions):
        with suppress(OutOfReach):
            yield from method(algebra, state, room)
