"""Brings in five systems from their authors' own tables, and writes each as a folder of ours.

    python benchmarks/real_systems.py OUTPUT [NAME]...

It needs UC_CORPUS, and openpyxl for the planner's workbook. No function here knows the length of a step.
"""

import os
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import unitcommitment as uc

SYSTEMS = Path(os.environ["UC_CORPUS"]) / "systems"


def renamed(frame: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    """Only these columns, under our names."""
    return frame[list(names)].rename(columns=names)


def found(folder: Path, pattern: str) -> Path:
    return next(folder.rglob(pattern))


def cambodia(folder: Path) -> uc.System:
    """PowNet's Cambodia in 2016. The prices, the loss and the margins are those of PowNet's model."""
    kept, line_share, reserve_share = 0.925, 0.75, 0.15

    def table(name: str) -> pd.DataFrame:
        return pd.read_csv(found(folder, f"data_camb_{name}.csv"))

    plants = table("genparams").query("typ != 'slack'")
    plants["fuel"] = plants.typ.str.replace("oil_.*", "oil", regex=True)
    names = {"name": "Name", "node": "Bus", "typ": "Category", "fuel": "Fuel", "var_om": "Cost ($/MWh)"}
    names |= {"mincap": "Minimum (MW)", "maxcap": "Maximum (MW)", "heat_rate": "Heat rate (MMBtu/MWh)"}
    names |= {"ramp": "Ramp (MW/h)", "minup": "Minimum uptime (h)", "mindn": "Minimum downtime (h)"}
    units = renamed(plants, names)
    units["No-load cost ($/h)"], units["Start cost ($)"] = plants.fix_om * plants.maxcap, plants.st_cost * plants.maxcap
    units["Reserve eligibility"] = plants.typ.str.startswith("imp").map({False: "spin; total"})
    units["Non-spinning reserve capacity (MW)"] = plants.maxcap.where(units["Reserve eligibility"].notna())

    time = ["Year", "Month", "Day", "Hour"]
    water = table("hydro_2016").merge(table("hydro_import_2016")).set_index(time)
    derates = table("genparams_deratef_2016").set_index(time)[plants.name].add_suffix(" (p.u.)")
    dams = pd.DataFrame({"Bus": water.columns, "Maximum (MW)": water.max(), "Category": "hydro"})
    dams.loc["Salabam", ["Category", "Cost ($/MWh)"]] = "hydro_import", 48
    grid = table("transparam")
    lines = renamed(grid, {"source": "From", "sink": "To", "linesus": "Susceptance (S)"})
    lines["Name"], lines["Limit (MW)"] = grid.source + "-" + grid.sink, line_share / kept * grid.linemva
    needed = [f"{share * reserve_share * kept} * load" for share in (1, 0.5)]
    return uc.System(
        settings={"Load scale": 1 / kept, "Lost load ($/MWh)": 1e5, "Overflow ($/MWh)": -1},
        units=units,
        fuels={"Name": ["coal_st", "oil", "imp_viet", "imp_thai"], "Price ($/MMBtu)": [5.2, 6, 65, 66]},
        renewables=dams,
        lines=lines,
        reserves={
            "Name": ["total", "spin"],
            "Type": ["non-spinning", "spinning"],
            "Amount (MW)": needed,
            "Parent": [None, "total"],
        },
        load=table("load_2016"),
        availability=water.join(derates).reset_index(),
    )


def europe(folder: Path) -> uc.System:
    """Dispa-SET's six countries in 2015. Its data has no prices for uranium and lignite, so those are round figures."""
    zones, database = ["AT", "BE", "CH", "DE", "FR", "NL"], found(folder, "Database")

    def series(path: str, header: int | None = 0) -> pd.DataFrame:
        frame = pd.read_csv(database / path / "2015.csv", index_col=0, header=header)
        return frame.set_axis(pd.to_datetime(frame.index, utc=True).rename("Time"))

    def by_zone(path: str) -> pd.DataFrame:
        return pd.concat([series(f"{path}/{zone}/1h").add_prefix(f"{zone} ") for zone in zones], axis=1).dropna(axis=1)

    plants = pd.concat([pd.read_csv(database / f"PowerPlants/{zone}/2015.csv") for zone in zones], ignore_index=True)
    plants["Unit"] += plants.groupby("Unit").cumcount().map(lambda nth: f" {nth + 1}" if nth else "")
    size, shape = plants.PowerCapacity, plants.Zone + " " + plants.Technology
    common = renamed(plants, {"Unit": "Name", "Zone": "Bus", "Fuel": "Category"})
    is_store, is_free = plants.Technology.isin(["HDAM", "HPHS"]), plants.Fuel.isin(["WAT", "SUN", "WIN"])

    names = {"PowerCapacity": "Maximum (MW)", "StartUpCost": "Start cost ($)", "Fuel": "Fuel"}
    units = common.join(
        renamed(plants, names | {"MinUpTime": "Minimum uptime (h)", "MinDownTime": "Minimum downtime (h)"})
    )
    units["Minimum (MW)"], units["Ramp (MW/min)"] = plants.PartLoadMin * size, plants.RampUpRate * size
    units["Heat rate (kJ/kWh)"] = 3600 / plants.Efficiency
    names = {"STOCapacity": "Energy (MWh)", "PowerCapacity": "Maximum discharge rate (MW)"}
    names |= {"STOMaxChargingPower": "Maximum charge rate (MW)", "Efficiency": "Discharge efficiency"}
    storage = common.join(renamed(plants, names)).assign(**{"Cyclic?": True})
    storage["Charge efficiency"] = plants.STOChargingEfficiency.where(plants.STOMaxChargingPower > 0)
    weather, inflows = by_zone("AvailabilityFactors"), by_zone("HydroData/ScaledInflows")
    scaled = size.astype(str) + " * " + shape
    storage["Inflow (MW)"] = scaled.where(shape.isin(inflows.columns))

    limits = pd.read_csv(found(folder, "NTCs.csv"), index_col=0, parse_dates=True).rename_axis("Time")
    pairs = [(f"{one} -> {other}", one, other) for one in zones for other in zones if f"{one} -> {other}" in limits]
    links = pd.DataFrame(pairs, columns=["Name", "From", "To"])
    links["Minimum (MW)"], links["Maximum (MW)"] = 0, links.Name
    fuels = {"GAS": "Gas", "HRD": "Coal", "BIO": "Biomass", "OIL": "Oil"}
    prices = {f"{code} ($/MWh)": series(f"FuelPrices/{name}", None)[1] for code, name in fuels.items()}
    return uc.System(
        settings={"Time zone": "Europe/Brussels"},
        units=units[~is_free & (plants.Efficiency > 0)],
        renewables=common.assign(**{"Maximum (MW)": scaled})[is_free & ~is_store & shape.isin(weather.columns)],
        storage=storage[is_store],
        links=links,
        fuels={"Name": [*fuels, "NUC", "LIG", "WST", "Other"], "Price ($/MWh)": [None] * 4 + [3, 8, 0, 0]},
        fuel_prices=prices,
        load={zone: series(f"Load_RealTime/{zone}/1h", None)[1] for zone in zones},
        series=weather.join(inflows),
        series_limits=limits[links.Name],
    )


def course(folder: Path) -> uc.System:
    """San Diego, from the Power Systems Optimization course. Its hours have no dates."""

    def table(name: str) -> pd.DataFrame:
        return pd.read_csv(found(folder, f"{name}.csv"), keep_default_na=False)

    plants = table("Generators_data").query("Existing_Cap_MW > 0 and STOR == 0")
    size, weather = plants.Existing_Cap_MW, table("Generators_variability").set_index("Hour")
    plants["Name"] = plants.region + "_" + plants.Resource + "_" + plants.cluster.astype(float).astype(str)
    names = {"Name": "Name", "Resource": "Category", "Existing_Cap_MW": "Maximum (MW)"}
    common = renamed(plants, names | {"Var_OM_cost_per_MWh": "Cost ($/MWh)"})
    names = {"Fuel": "Fuel", "Heat_rate_MMBTU_per_MWh": "Heat rate (MMBtu/MWh)"}
    units = common.join(renamed(plants, names | {"Up_time": "Minimum uptime (h)", "Down_time": "Minimum downtime (h)"}))
    units["Minimum (MW)"], units["Start cost ($)"] = plants.Min_power * size, plants.Start_cost_per_MW * size
    units["Ramp (MW/h)"] = plants.Ramp_Up_percentage * size
    free = common[plants.Up_time == 0]
    names = {"Fuel": "Name", "Cost_per_MMBtu": "Price ($/MMBtu)", "CO2_content_tons_per_MMBtu": "Emissions (t/MMBtu)"}
    return uc.System(
        units=units[plants.Up_time > 0],
        renewables=free,
        fuels=renamed(table("Fuels_data"), names),
        load=table("Demand").rename(columns={"Demand": "system"}),
        availability=weather[free.Name].add_suffix(" (p.u.)").reset_index(),
    )


def utility(_: Path) -> uc.System:
    """A planner's workbook, with its combined cycle in its largest mode. A heat rate is given at the minimum, and for each half above it."""
    folder = SYSTEMS / "utility"
    sheets = pd.read_excel(folder / "utility.xlsx", sheet_name=None)
    combined = (
        sheets["CC"].tail(1).rename(columns={"plant": "name"}).assign(start_cost=sheets["CCTransitions"].cost.sum())
    )
    plants, transfers = pd.concat([sheets["Generators"], combined], ignore_index=True), sheets["Transfers"]
    names = {"name": "Name", "zone": "Bus", "fuel": "Fuel", "vom": "Cost ($/MWh)", "start_cost": "Start cost ($)"}
    names |= {"start_fuel": "Start fuel (MMBtu)", "min_up": "Minimum uptime (h)", "min_down": "Minimum downtime (h)"}
    names |= {"ramp_mw_min": "Ramp (MW/min)", "max_starts_day": "Starts per day"}
    units = renamed(plants, names | {"FOR": "Forced outage rate", "mttr": "Repair time (h)"})
    points = [
        (plants.pmin, plants.hr_min),
        ((plants.pmin + plants.pmax) / 2, plants.hr_incr1),
        (plants.pmax, plants.hr_incr2),
    ]
    curves = pd.concat(
        pd.DataFrame({"Name": plants.name, "Output (MW)": output, "Incremental heat rate (Btu/kWh)": rate})
        for output, rate in points
    )
    names = {
        "name": "Name",
        "zone": "Bus",
        "mwh": "Energy (MWh)",
        "init": "Initial level (MWh)",
        "rte": "Round-trip efficiency",
    }
    names |= {"gen_min": "Minimum discharge rate (MW)", "gen_max": "Maximum discharge rate (MW)"}
    names |= {"pump_min": "Minimum charge rate (MW)", "pump_max": "Maximum charge rate (MW)"}
    transfers["Efficiency"] = 1 - transfers.loss
    links = pd.concat(
        renamed(transfers, {source: "From", target: "To", limit: "Maximum (MW)", "Efficiency": "Efficiency"})
        for source, target, limit in [("from", "to", "fwd"), ("to", "from", "rev")]
    )
    return uc.System(
        settings={"Time zone": "America/Chicago"},
        units=units,
        curves=curves,
        storage=renamed(sheets["PumpedHydro"], names),
        renewables=renamed(
            sheets["Wind"], {"name": "Name", "zone": "Bus", "mw": "Maximum (MW)", "ptc": "Cost ($/MWh)"}
        ),
        links=links.assign(Name=links.From + " to " + links.To),
        fuels=renamed(sheets["CO2"], {"fuel": "Name", "lb_per_mmbtu": "Emissions (lb/MMBtu)"}),
        fuel_prices=sheets["FuelPrices"],
        outages=renamed(
            sheets["Maintenance"], {"unit": "Name", "start": "From", "end": "To", "available_mw": "Maximum (MW)"}
        ),
        load=pd.read_csv(folder / "load.csv"),
        availability=pd.read_csv(folder / "wind.csv"),
    )


def california(folder: Path) -> uc.System:
    """The California Test System. Its case has no fuels, and it has no series, so the load here is the case's own."""
    fuels = pd.read_csv(found(folder, "CATS_gens.csv")).FuelType
    return uc.System.read(found(folder, "CaliforniaTestSystem.m")).change(
        units={"Name": [f"g{row + 1}" for row in fuels.index], "Category": fuels},
        load={"Hour": [1, 2], "system (p.u.)": [1, 1]},
    )


SOURCES: dict[Callable[[Path], uc.System], str | None] = {
    cambodia: "pownet-cambodia-laos",
    europe: "dispaset-cwe",
    course: "tables",
    utility: None,
    california: "cats",
}


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    output, wanted = Path(sys.argv[1]), sys.argv[2:]
    output.mkdir(exist_ok=True)
    for bring_in, archive in SOURCES.items():
        if wanted and bring_in.__name__ not in wanted:
            continue
        with tempfile.TemporaryDirectory() as folder:
            if archive:
                with tarfile.open(SYSTEMS / f"sources/{archive}.tar.gz") as packed:
                    packed.extractall(folder, filter="data")
            system = bring_in(Path(folder))
            system.write(output / bring_in.__name__)
            print(bring_in.__name__, system)


if __name__ == "__main__":
    main()
