"""`python -m tests.oracle FIRST END`: `auto` against the oracle on those seeds, with each miss."""

import sys

from tests.oracle.trial import trial

compared = equal = 0
for seed in range(*map(int, sys.argv[1:])):
    try:
        outcome = trial(seed)
    except Exception as error:
        print(f"{seed}: FAILED {error!r}")
        continue
    if outcome:
        compared += 1
        equal += outcome.found() == outcome.possible()
        for fault in outcome.faults():
            print(f"{seed}: WRONG {fault}")
        if outcome.found() > outcome.possible():
            print(f"{seed}: {outcome.found()} for {outcome.possible()} of {outcome.levels}")
print(f"`auto` found the optimum of {equal} of {compared} shops.")
