"""First terms over each kind of field beside the better of Sage's series and PARI, and how our cost grows."""

from sage.all import CC, QQ, CyclotomicField, NumberField, PowerSeriesRing, QuadraticField, factorial, pari

from sage_fps import FormalPowerSeriesRing

from .timing import cold, shown

u = QQ["u"].gen()
# The number of terms beside the peers, and a smaller one that is then taken ten times.
FIELDS = [
    ("QQ", QQ, 1000, 200),
    ("QQ(sqrt(2))", QuadraticField(2, "w"), 300, 100),
    ("quintic", NumberField(u**5 - u - 1, "w", embedding=CC(1.2)), 200, 100),
    ("cyclotomic 13", CyclotomicField(13), 150, 70),
    ("QQ(a)", QQ["a"].fraction_field(), 100, 25),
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


def measured(by, field, work, count, timeout=20):
    return cold(lambda: by(field, work, count), str, timeout)


def report():
    print(f"\n{'Field':15}{'Work':23}{'n':>5}{'ours':>20}{'better peer':>20}  ratio{'m':>5}{'ours':>20}{'at 10 m':>20}")
    for name, field, count, fewer in FIELDS:
        for title, work in WORK.items():
            mine, sage = (measured(by, field, work, count) for by in (ours, by_sage))
            gp = measured(by_pari, field, work, count, int(sage.seconds) + 1 if sage else 20)
            peer = min(filter(None, (sage, gp)), default=None)
            line = f"{name:15}{title:23}{count:5}{shown(mine)}{shown(peer)}"
            line += f"  {peer.seconds / mine.seconds:5.2f}" if mine and peer else " " * 7
            line += f"{fewer:5}" + "".join(shown(measured(ours, field, work, n)) for n in (fewer, 10 * fewer))
            print(line + "  DIFFERENT RESULTS" * bool(mine and sage and mine.value != sage.value), flush=True)
