import pytest
from sage.all import ZZ, prod

from sage_fps.operators import ratio_products

n = ZZ["t"].gen()


@pytest.mark.parametrize(
    ("top", "bottom"),
    [
        (4 * n**2 + 1, (2 * n + 1) * (2 * n + 2)),
        (-18 * (n**2 + 4) ** 2 * (3 * n - 1000), -14 * (2 * n - 301) * (n + 7) ** 3),
        (n**3 - 54 * n + 1024, 1000003 * (3 * n - 5000) * n),
        (n * (n + 1), n**0 * 12),
        (n - 77, n + 1),
        (n + 5, n**2 + 1),
    ],
    ids=str,
)
@pytest.mark.parametrize("stop", [1500, 1501])
def test_counting_primes_gives_the_product_in_lowest_terms(top, bottom, stop, monkeypatch):
    monkeypatch.setattr(ratio_products, "LONG", 100)
    found, expected = (
        ratio_products.ratio_product(top, bottom, 3, stop),
        prod(top(k) / bottom(k) for k in range(3, stop)),
    )
    assert (found.numerator(), found.denominator()) == (expected.numerator(), expected.denominator())
