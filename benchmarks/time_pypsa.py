"""Times real weeks beside PyPSA on the same HiGHS: `python benchmarks/time_pypsa.py [NAME]...`, with UC_CORPUS set.

PyPSA has no reserves, and a unit there has one slope and one start cost. So both sides solve the same network, which is an
instance without its reserves, constraints and contingencies, and with each cost curve replaced by its chord.
"""

import logging
import math
import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pypsa
import unitcommitment as uc

Entry = dict[str, Any]

FOLDER = Path(os.environ["UC_CORPUS"]) / "systems/slow"
GAPS = {
    "utility-week": 0.005,
    "cambodia-wet-day": 0.001,
    "cambodia-week": 0.001,
    "europe-day": 0.001,
    "europe-week": 0.01,
    "take-or-pay": 0.01,
    "five-units-876": 0.01,
    "sixty-units-240": 0.005,
}
SECONDS = 20
# More than any load, so that shedding is never the limit.
SHEDDING_MW = 1e6


def mean(value: Any) -> float:
    return float(np.mean(value))


def add_thermal_unit(network: pypsa.Network, name: str, unit: Entry, fuels: Entry) -> None:
    powers, costs = unit["Production cost curve (MW)"], unit["Production cost curve ($)"]
    price = mean(fuels[unit["Fuel"]]["Price ($/MMBtu)"]) if "Fuel" in unit else 0.0
    burnt = unit.get("Fuel curve (MMBtu)", [0.0])
    least, most = mean(powers[0]), mean(powers[-1])
    lowest, highest = (mean(costs[end]) + price * mean(burnt[end]) for end in (0, -1))
    if most <= 0:
        return
    slope = (highest - lowest) / (most - least) if most > least else 0.0
    status = unit["Initial status (h)"]
    network.add(
        "Generator",
        name,
        bus=unit["Bus"],
        committable=True,
        p_nom=most,
        p_min_pu=least / most,
        marginal_cost=slope,
        stand_by_cost=lowest - slope * least,
        start_up_cost=unit["Startup costs ($)"][0] + price * unit.get("Startup fuel (MMBtu)", [0.0])[0],
        min_up_time=math.ceil(unit["Minimum uptime (h)"]),
        min_down_time=math.ceil(unit["Minimum downtime (h)"]),
        up_time_before=max(int(status), 0),
        down_time_before=max(-int(status), 0),
        ramp_limit_up=min(unit.get("Ramp up limit (MW)", most) / most, 1.0),
        ramp_limit_down=min(unit.get("Ramp down limit (MW)", most) / most, 1.0),
    )


def add_profiled_unit(network: pypsa.Network, name: str, unit: Entry) -> None:
    available = np.asarray(unit["Maximum power (MW)"], dtype=float)
    size = max(float(available.max()), 1.0)
    shares = np.broadcast_to(available / size, len(network.snapshots))
    network.add("Generator", name, bus=unit["Bus"], p_nom=size, p_max_pu=shares, marginal_cost=unit["Cost ($/MW)"])


def add_storage_unit(network: pypsa.Network, name: str, unit: Entry) -> None:
    size = max(mean(unit["Maximum discharge rate (MW)"]), 1.0)
    network.add(
        "StorageUnit",
        name,
        bus=unit["Bus"],
        p_nom=size,
        p_min_pu=-mean(unit["Maximum charge rate (MW)"]) / size,
        max_hours=float(np.max(unit["Maximum level (MWh)"])) / size,
        state_of_charge_initial=unit["Initial level (MWh)"],
        efficiency_store=mean(unit["Charge efficiency"]),
        efficiency_dispatch=mean(unit["Discharge efficiency"]),
        inflow=unit.get("Inflow (MW)", 0.0),
    )


def network_of(instance: uc.Instance) -> pypsa.Network:
    data, network = instance.to_dict(), pypsa.Network()
    network.set_snapshots(range(instance.steps))
    penalty = mean(data["Parameters"]["Power balance penalty ($/MW)"])
    for name, bus in data["Buses"].items():
        network.add("Bus", name)
        network.add("Load", name, bus=name, p_set=bus["Load (MW)"])
        network.add("Generator", f"shed at {name}", bus=name, p_nom=SHEDDING_MW, marginal_cost=penalty)
    for name, unit in data["Generators"].items():
        if unit["Type"].lower() == "thermal":
            add_thermal_unit(network, name, unit, data.get("Fuels", {}))
        else:
            add_profiled_unit(network, name, unit)
    for name, unit in data.get("Storage units", {}).items():
        add_storage_unit(network, name, unit)
    for name, line in (data.get("Transmission lines", {}) | data.get("Branches", {})).items():
        reactance = 1 / line["Susceptance (S)"] if "Susceptance (S)" in line else line["Reactance (p.u.)"]
        limit = mean(line.get("Normal flow limit (MW)", line.get("Normal flow limit (MVA)", SHEDDING_MW)))
        network.add("Line", name, bus0=line["Source bus"], bus1=line["Target bus"], x=reactance, s_nom=limit)
    for name, link in data.get("Links", {}).items():
        ends = {"bus0": link["Source bus"], "bus1": link["Target bus"]}
        network.add("Link", name, p_nom=mean(link["Maximum flow (MW)"]), efficiency=mean(link["Efficiency"]), **ends)
    return network


def compare(name: str, gap: float) -> None:
    network = network_of(uc.Instance.read(FOLDER / f"{name}.json.gz"))
    started = time.perf_counter()
    ours = uc.solve(uc.Instance.from_pypsa(network), gap=gap, time_limit=SECONDS)
    between = time.perf_counter()
    network.optimize(solver_options={"mip_rel_gap": gap, "time_limit": SECONDS, "output_flag": False}, progress=False)
    ended, left = time.perf_counter(), network.model.solver_model.getInfo().mip_gap
    our_gap = math.inf if ours.gap is None else ours.gap
    print(
        f"{name:18} {between - started:5.1f} s, {ours.objective or math.nan:.0f}, {100 * our_gap:.2f}%; "
        f"PyPSA {ended - between:5.1f} s, {network.objective or math.nan:.0f}, {100 * left:.2f}%",
        flush=True,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    for chosen in sys.argv[1:] or GAPS:
        compare(chosen, GAPS[chosen])
