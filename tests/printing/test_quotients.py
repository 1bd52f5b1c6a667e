"""Tests of ``sage_fps.printing.quotients``."""

from sage.all import QQ, latex, matrix

from sage_fps import FormalPowerSeriesRing

z = FormalPowerSeriesRing(QQ, "z").gen()


def test_the_inverse_of_a_rotation_prints_as_a_rotation():
    inverse = ~matrix([[z.cos(), z.sin()], [-z.sin(), z.cos()]])
    assert [str(entry) for entry in inverse.list()] == list(map(str, [z.cos(), -z.sin(), z.sin(), z.cos()]))
    assert latex(inverse[0, 0]) == latex(z.cos())


def test_a_logarithm_stays_in_the_denominator():
    field = z.parent().fraction_field()
    assert str(field(z) / field(z.log())) == "(z)/(log(z))"
