"""Times Prescient's week on HiGHS: time_prescient.py FOLDER DATE DAYS HORIZON_HOURS GAP"""

import contextlib
import csv
import json
import logging
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

from prescient.simulator import Prescient
from prescient.simulator.config import prescient_solvers
from pyomo.opt import SolverFactory, base
from pyomo.opt.results.solver import SolverInformation

SOLVER = "appsi_highs"
# Prescient lists the solvers that it accepts, and Egret asks each for its name.
prescient_solvers.append(SOLVER)
type(SolverFactory(SOLVER)).name = SOLVER
# Egret also resets the solver after it edits the model, which this interface notices by itself.
type(SolverFactory(SOLVER)).reset = lambda _: None
# And it takes a solver back only if that is an instance of this.
base.OptSolver = (base.OptSolver, type(SolverFactory(SOLVER)))
# Prescient adds up a time that this interface does not report.
SolverInformation.wallclock_time = 0.0
# Pyomo warns on standard output, where only the result belongs.
logging.getLogger("pyomo").setLevel(logging.ERROR)


def run(folder: str, start: date, days: int, horizon: int, gap: float) -> dict[str, object]:
    folder = str(Path(folder).resolve())
    # Prescient leaves files in the working directory when a solve fails.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch), contextlib.redirect_stdout(sys.stderr):
        started = time.perf_counter()
        Prescient().simulate(
            data_path=folder,
            input_format="rts-gmlc",
            output_directory="output",
            start_date=start.strftime("%m-%d-%Y"),
            num_days=days,
            simulate_out_of_sample=True,
            run_sced_with_persistent_forecast_errors=True,
            ruc_horizon=horizon,
            ruc_mipgap=gap,
            sced_horizon=3,
            enforce_sced_shutdown_ramprate=True,
            no_startup_shutdown_curves=True,
            sced_frequency_minutes=60,
            reserve_factor=0.0,
            deterministic_ruc_solver=SOLVER,
            deterministic_ruc_solver_options={"mip_rel_gap": gap},
            sced_solver=SOLVER,
            compute_market_settlements=True,
            day_ahead_pricing="LMP",
            # With shift factors, its second call to HiGHS on one model often ends in an error.
            ruc_network_type="btheta",
            sced_network_type="btheta",
            disable_stackgraphs=True,
        )
        seconds = time.perf_counter() - started
        with open("output/overall_simulation_output.csv") as totals:
            row = next(csv.DictReader(totals))
        return {"seconds": seconds, "cost": float(row["Total costs"]), "days": settlements()}


def settlements() -> dict[str, list[float]]:
    """By date, the units' revenue and their uplift. Prescient's own totals leave the uplift out."""
    days: dict[str, list[float]] = {}
    for kind in ("thermal", "renewables"):
        with open(f"output/{kind}_detail.csv") as details:
            for row in csv.DictReader(details):
                day = days.setdefault(row["Date"], [0.0, 0.0])
                day[0] += float(row["Unit Market Revenue"])
                day[1] += float(row["Unit Uplift Payment"])
    return days


if __name__ == "__main__":
    folder, start, days, horizon, gap = sys.argv[1:]
    print(json.dumps(run(folder, date.fromisoformat(start), int(days), int(horizon), float(gap))))
