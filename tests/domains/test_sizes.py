import pytest
from sage.all import SR, CyclotomicField, binomial, exp, factorial, sin, sqrt, tan

from sage_fps import FormalPowerSeriesRing, LimitExceededError, fps

x, a = SR.var("x a")
MANY = slice(0, 10**6)


@pytest.mark.parametrize(
    ("function", "key"),
    [
        (exp(x), MANY),
        (exp(exp(x) - 1), MANY),
        (tan(x), 10**6 + 1),
        (1 / (1 - x - x**2), MANY),
        (1 / (1 - 10**200 * x - x**2), 10**7 - 1),
        (1 / (1 - a * x - x**2), slice(0, 10**5)),
        (exp(sqrt(2) * x + x**2), MANY),
        (exp(10**900 * x + x**2), 10**7 - 1),
    ],
    ids=str,
)
def test_a_request_that_is_too_large_is_refused_and_leaves_the_series_usable(function, key):
    f = fps(function, x)
    with pytest.raises(LimitExceededError, match="max_memory"):
        f[key]
    assert f[0:4] == fps(function, x)[0:4]


def test_the_limit_is_an_argument():
    for function in (exp(x), exp(sin(x))):
        with pytest.raises(LimitExceededError, match="max_memory"):
            fps(function, max_memory=10**5)[0:600]
        assert len(fps(function, max_memory=10**7)[0:600]) == 600


def test_small_terms_and_series_that_end_are_not_refused():
    assert fps(1 / (1 - x) ** 2, max_memory=10**7)[0:20000][-1] == 20000
    assert fps((1 + x) ** 900, max_memory=10**7)[0:20000][450] == binomial(900, 450)


def test_a_far_term_over_a_number_field_does_not_keep_those_before_it():
    w = CyclotomicField(7, "w").gen()
    z = FormalPowerSeriesRing(w.parent(), "z").gen()
    assert (w * z).exp().with_limits(max_memory=10**6)[3000] == w**3000 / factorial(3000)
    f = (1 + w * z + z**2).sqrt()
    assert f[700] == f[0:701][700]
