"""Times Egret's tight model on HiGHS, to a gap of 0.1%: time_egret.py PGLIB_FILE SOLVER_SECONDS"""

import gzip
import json
import sys
import tempfile
import time

from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs


def run(path: str, limit: float) -> dict[str, float | bool]:
    started = time.perf_counter()
    with gzip.open(path) as packed, tempfile.NamedTemporaryFile(suffix=".json") as plain:
        plain.write(packed.read())
        plain.flush()
        model = create_tight_unit_commitment_model(create_ModelData(plain.name))
    solver = Highs()
    solver.config.time_limit = limit
    solver.config.mip_gap = 0.001
    solver.config.load_solution = False
    finished = solver.solve(model).termination_condition == TerminationCondition.optimal
    return {"seconds": time.perf_counter() - started, "finished": finished}


if __name__ == "__main__":
    print(json.dumps(run(sys.argv[1], float(sys.argv[2]))))
