"""Times the referee's own flow check for the screening benchmark: time_referee.py TOOLS INSTANCE."""

import json
import sys
import time
from typing import Any

sys.path.insert(0, sys.argv[1])
from referee import judge
from ucdata import load


def timed_cost(instance: Any, schedule: dict[str, Any]) -> tuple[float, float]:
    started = time.perf_counter()
    cost = judge(instance, schedule)["cost"]
    return time.perf_counter() - started, cost


def main() -> None:
    instance = load(sys.argv[2])
    share = instance.load.sum(axis=0) / sum(unit.hi for unit in instance.thermal)
    schedule = {"Production (MW)": {unit.name: share * unit.hi for unit in instance.thermal}}
    seconds, cost = timed_cost(instance, schedule)
    # With no limits the referee skips its flow check, which leaves the time and the cost of everything else.
    instance.normal[:] = instance.emergency[:] = float("inf")
    other_seconds, other_cost = timed_cost(instance, schedule)
    print(json.dumps({"seconds": seconds - other_seconds, "overflow_cost": cost - other_cost}))


main()
