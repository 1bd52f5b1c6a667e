"""How many processes survive repeated alarms at random moments, with their series still right."""

import faulthandler
import random
import sys
from collections import Counter

import numerics
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from sage.all import fork

from sage_fps import fps

ALARMS, SECONDS = 20, 8
WORK = [
    ("exp(arcsin(x))*(1 + x)", lambda f: (f[0:3000], str(f))),
    ("tan(sin(x))", lambda f: (f[0:400], f.differential_equation())),
    ("sin(x)^8*arcsin(x)", lambda f: str(f.differential_equation())),
    ("exp(sqrt(2)*x)/(1 - a*x - x^2)", lambda f: (f[0:60], str(f), f.recurrence())),
    ("bessel_Y(1, x)/cos(1 + x)", lambda f: (f[0:12], str(f))),
    ("1/(1 - x - x^5)^2 + sqrt(3 + x)*log(2 + x)", lambda f: (str(f), f[0:200], f.explain())),
]


def _sitting(seed):
    numbers, outcomes = random.Random(seed), Counter()
    for _ in range(ALARMS):
        text, work = numbers.choice(WORK)
        function = numerics.parse(text).subs(x=numerics.X * numbers.randint(1, 9))
        series = fps(function, numerics.X)
        faulthandler.dump_traceback_later(SECONDS, exit=True)  # says in which call a process hangs
        try:
            alarm(0.002 + 0.15 * numbers.random() ** 2)
            work(series)
            cancel_alarm()
            outcomes["finished"] += 1
        except (AlarmInterrupt, KeyboardInterrupt):
            outcomes["interrupted"] += 1
        except Exception as error:
            cancel_alarm()
            outcomes[f"turned into {type(error).__name__}"] += 1
        outcomes["wrong"] += series.truncate(3) != fps(function, numerics.X).truncate(3)
    return outcomes


def report(count=30, first=0):
    results = [fork(_sitting)(seed) for seed in range(first, first + count)]
    survived = [result for result in results if isinstance(result, Counter)]
    print(f"\nOf {count} processes under {ALARMS} alarms each, {count - len(survived)} hung or died")
    print(f"  their calls: {dict(sum(survived, Counter()))}")


if __name__ == "__main__":
    report(*map(int, sys.argv[1:]))
