"""First terms over each kind of field beside the better of Sage's series and PARI, and ten times as many of ours."""

from sage.all import CC, QQ, CyclotomicField, NumberField, PowerSeriesRing, QuadraticField, factorial, pari

from sage_fps import FormalPowerSeriesRing

from .timing import cold, shown

u = QQ["u"].gen()
# With a parameter, the size of the answer grows like the cube of the number of terms.
FIELDS = [
    ("QQ", QQ, 300),
    ("QQ(sqrt(2))", QuadraticField(2, "w"), 150),
    ("quintic", NumberField(u**5 - u - 1, "w", embedding=CC(1.2)), 100),
    ("cyclotomic 13", CyclotomicField(13), 75),
    ("QQ(a)", QQ["a"].fraction_field(), 25),
]
WORK = {
    "sqrt(1 + w z + z^2)": lambda w, z, sine: (1 + w * z + z**2).sqrt(),
    "exp(exp(w z) - 1 + z)": lambda w, z, sine: ((w * z).exp() - 1 + z).exp(),
    "1/(1 - w sin z)": lambda w, z, sine: 1 / (1 - w * sine()),
}


def generator(field):
    return QQ((3, 2)) if field is QQ else field.gen()


def ours(field, work, count):
    z = FormalPowerSeriesRing(field, "z").gen()
    return work(generator(field), z, z.sin)[0:count][-1]


def by_sage(field, work, count):
    ring = PowerSeriesRing(field, "z", default_prec=count)

    def sine():
        return ring([QQ(k % 2 * (-1) ** (k // 2)) / factorial(k) for k in range(count)], count)

    return work(generator(field), ring.gen().add_bigoh(count), sine).padded_list(count)[-1]


def by_pari(field, work, count):
    z = pari(f"x + O(x^{count})")
    return work(pari(generator(field)), z, z.sin).polcoef(count - 1)


def report():
    print(f"\n{'Field':15}{'Work':23}{'n':>5}{'ours':>20}{'better peer':>20}  ratio{'ours, 10 n':>20}  growth")
    for name, field, count in FIELDS:
        for title, work in WORK.items():
            calls = [(ours, count), (by_sage, count), (by_pari, count), (ours, 10 * count)]
            mine, sage, gp, large = (cold(lambda: by(field, work, n), str, timeout=20) for by, n in calls)  # noqa: B023
            peer = min(filter(None, (sage, gp)), default=None)
            line = f"{name:15}{title:23}{count:5}{shown(mine)}{shown(peer)}"
            line += f"  {peer.seconds / mine.seconds:5.2f}" if mine and peer else " " * 7
            line += shown(large) + (f"  {large.seconds / mine.seconds:6.1f}" if mine and large else "")
            print(line + "  DIFFERENT RESULTS" * bool(mine and sage and mine.value != sage.value), flush=True)
