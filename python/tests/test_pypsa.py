import csv
import os
import pickle

import numpy as np
import pandas as pd
import pypsa
import pytest
import random_networks
import unitcommitment as uc

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")

# As in the Rust tests, "1000" or "680..690".
SEEDS = range(*map(int, os.environ.get("UC_SEEDS", "25").split("..")))


def optimize(network, **arguments):
    options = {"mip_rel_gap": 0, "output_flag": False}
    return network.optimize(solver_options=options, include_objective_constant=False, **arguments)[1]


def solved(network, **arguments):
    result = uc.solve(uc.Instance.from_pypsa(network, **arguments), gap=1e-8)
    assert result.status == "optimal" and result.validate().is_valid
    result.to_pypsa(network)
    return result


def assert_balanced(network):
    """By PyPSA's own statistics, from the values that were written back."""
    balance = network.statistics.energy_balance(groupby="bus", groupby_time=False, round=None, drop_zero=False)
    np.testing.assert_allclose(balance.groupby("bus").sum(), 0, atol=1e-4)


def triangle():
    """A third of what `a` sends to `c` goes round by `b`. The direct line is full at 90 MW."""
    n = pypsa.Network()
    n.set_snapshots(pd.date_range("2030-01-01", periods=2, freq="2h"))
    n.snapshot_weightings.loc[:, :] = 2.0
    n.add("Carrier", ["coal", "gas", "AC"], co2_emissions=[1.0, 0.5, 0], color=["black", "red", "blue"])
    n.add("Bus", list("abc"), v_nom=100)
    n.add("Line", ["ab", "bc", "ac"], bus0=list("aba"), bus1=list("bcc"), x=10, s_nom=60)
    n.add("Load", "town", bus="c", p_set=[50, 120])
    n.add("Generator", ["coal", "gas"], bus=["a", "c"], carrier=["coal", "gas"], p_nom=200, marginal_cost=[10, 40])
    return n


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network_has_pypsas_objective(seed):
    network = random_networks.network(seed)
    theirs = network.copy()
    if optimize(theirs) != "optimal":
        assert uc.solve(uc.Instance.from_pypsa(network)).status == "infeasible"
        return
    assert solved(network).objective == pytest.approx(theirs.objective, rel=1e-6, abs=1e-3)
    if not network.generators_t.marginal_cost_piecewise_opt.size:
        assert_balanced(network)


def test_the_corpus_has_its_published_objectives(corpus):
    folder = corpus / "formats/pypsa"
    for row in csv.DictReader((folder / "objectives.csv").open()):
        network, best = pypsa.Network(folder / row["network"]), float(row["objective"])
        if row["network"].startswith("examples") and "scigrid" not in row["network"]:
            with pytest.raises(uc.InputError, match="_nom_extendable"):
                uc.Instance.from_pypsa(network)
        elif row["status"] == "optimal":
            assert solved(network).objective == pytest.approx(best, rel=1e-7), row["network"]
            assert_balanced(network)
        else:
            result = uc.solve(uc.Instance.from_pypsa(network))
            assert float(row["bound"]) <= result.objective <= 1.001 * best and result.bound <= best
    with pytest.raises(uc.InputError, match="scenarios"):
        uc.Instance.from_pypsa(pypsa.Network(folder / "netcdf/stochastic-network.nc"))


@pytest.mark.parametrize("sense, constant", [("<=", 1e4), ("<=", 300), (">=", 300), ("==", 300)])
def test_results_are_where_pypsa_puts_its_own(sense, constant):
    ours = triangle()
    ours.add("GlobalConstraint", "co2", sense=sense, constant=constant)
    theirs = ours.copy()
    optimize(theirs)
    solved(ours)
    assert ours.is_solved and ours.objective == pytest.approx(theirs.objective)
    assert ours.global_constraints.mu["co2"] == pytest.approx(theirs.global_constraints.mu["co2"], abs=1e-6)
    pd.testing.assert_frame_equal(ours.buses_t.marginal_price, theirs.buses_t.marginal_price, atol=1e-5)
    if constant > 1000:
        theirs.buses_t.v_ang = theirs.buses_t.v_ang.sub(theirs.buses_t.v_ang["a"], axis=0)
        assert ours.buses_t.marginal_price.iloc[1].tolist() == pytest.approx([10, 25, 40])
        for table, attribute in [
            ("generators", "p"),
            ("lines", "p0"),
            ("lines", "p1"),
            ("loads", "p"),
            ("buses", "p"),
            ("buses", "v_ang"),
        ]:
            pd.testing.assert_frame_equal(
                *(own.components[table].dynamic[attribute] for own in (ours, theirs)), atol=1e-6
            )
        pd.testing.assert_frame_equal(ours.statistics(), theirs.statistics(), atol=1e-4)


def test_the_network_can_be_plotted_and_saved(tmp_path):
    import matplotlib

    matplotlib.use("agg")
    network = triangle()
    network.generators.loc["gas", ["committable", "p_min_pu", "start_up_cost"]] = [True, 0.25, 100]
    solved(network)
    assert network.generators_t.status.gas.tolist() == [0, 1]
    assert network.statistics.energy_balance.plot.area()[1].has_data()
    network.export_to_netcdf(tmp_path / "solved.nc")
    assert pypsa.Network(tmp_path / "solved.nc").generators_t.p.gas.tolist() == [0, 50]


def test_outages_agree_with_pypsas_own_and_take_a_rating():
    theirs = triangle()
    theirs.optimize.optimize_security_constrained(solver_options={"output_flag": False})
    assert solved(triangle(), contingencies=True).objective == pytest.approx(theirs.objective) == 2 * (500 + 600 + 2400)
    assert solved(triangle(), contingencies=["ac"], emergency_rating=1.25).objective == pytest.approx(
        2 * (500 + 750 + 1800)
    )


@pytest.mark.parametrize("p_init", [50, np.nan])
def test_reserve_keeps_a_unit_on_and_counts_against_its_ramp(p_init):
    """Gas must stay on at 50 MW, and can then rise by 40 in all. Holding 30, it cannot meet more than 10 of new load."""
    network = triangle()
    network.generators.loc["gas", ["committable", "p_min_pu", "p_init", "ramp_limit_up", "ramp_limit_start_up"]] = [
        True,
        0.25,
        p_init,
        0.2,
        0.25,
    ]
    network.loads_t.p_set["town"] = [70.0, 160.0]
    solved(network, reserve=[10, 30])
    assert network.generators_t.p.gas.tolist() == pytest.approx([60, 70])


@pytest.mark.parametrize("kind", ["Generator", "Link", "StorageUnit", "Store"])
def test_a_quadratic_cost_is_exact_and_so_are_its_prices(kind):
    network = triangle()
    sizes = {"Link": {"bus0": "a", "bus1": "c", "p_nom": 5e3}, "Store": {"bus": "c", "e_nom": 5e3}}
    network.add(kind, "curved", marginal_cost_quadratic=0.9, **sizes.get(kind, {"bus": "c", "p_nom": 5e3}))
    theirs = network.copy()
    optimize(theirs)
    assert solved(network).objective == pytest.approx(theirs.objective, rel=1e-7)
    pd.testing.assert_frame_equal(network.buses_t.marginal_price, theirs.buses_t.marginal_price, atol=2e-3)


def test_a_branch_outside_every_loop_needs_no_reactance_and_gets_no_contingency_unasked():
    network = triangle()
    network.add("Bus", "spur")
    network.add("Line", "no reactance", bus0="c", bus1="spur", s_nom=5)
    network.add("Load", "farm", bus="spur", p_set=4)
    network.add("Generator", "diesel", bus="spur", p_nom=9, marginal_cost=100)
    with pytest.warns(uc.DataWarning, match='"no reactance", would split the grid'):
        assert solved(network, contingencies=True).objective == pytest.approx(2 * (540 + 600 + 64 * 40))
    # Once that loss is listed, the spur cannot lean on the line.
    assert solved(network, contingencies=["no reactance"]).objective == pytest.approx(2 * (500 + 900 + 1200 + 800))


def town(loads, hours=1.0):
    network = pypsa.Network()
    network.set_snapshots(range(len(loads)))
    network.snapshot_weightings[list(network.snapshot_weightings)] = float(hours)
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=loads)
    return network


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_an_infinite_capacity_never_binds(seed):
    dice = random_networks.Dice(seed)
    network = town([dice.pick(1, 7) * 10.0 ** dice.pick(0, 2, 3) for _ in range(3)], dice.pick(0.25, 1, 3000))
    network.add("Bus", "field")
    network.add("Generator", "well", bus="field", p_nom=np.inf, marginal_cost=[dice.pick(0, 5), 60, 30])
    network.add("Link", "plant", bus0="field", bus1="town", p_nom=np.inf, efficiency=dice.pick(0.4, 1))
    if dice.pick(True, False):
        network.add("Store", "tank", bus="field", e_nom=np.inf, e_cyclic=dice.pick(True, False), e_min_pu=0)
    else:
        network.add("StorageUnit", "tank", bus="town", p_nom=1e5, max_hours=np.inf, efficiency_store=0.8)
    theirs = network.copy()
    optimize(theirs)
    assert solved(network).objective == pytest.approx(theirs.objective, rel=1e-7, abs=1e-4)


def test_an_unbounded_network_is_refused():
    network = town([10])
    network.add("Generator", ["well", "sink"], bus="town", p_nom=np.inf, p_min_pu=[0, -1], p_max_pu=[1, 0])
    network.generators["marginal_cost"] = [5, 6]
    with pytest.raises(uc.NoScheduleError, match="p_nom: it is infinite, and the problem is unbounded"):
        solved(network)


@pytest.mark.parametrize("carriers", [["AC", "electricity", "AC"], ["DC", "AC", "AC"]])
def test_a_grid_has_the_carrier_of_its_first_bus(carriers):
    network = triangle()
    network.buses["carrier"], network.lines["r"] = carriers, [1.0, 1.0, 6.0]
    theirs = network.copy()
    optimize(theirs)
    assert solved(network).objective == pytest.approx(theirs.objective)


@pytest.mark.parametrize("hours", [1, 0.25])
def test_prices_are_per_mwh_whatever_the_weights(hours):
    network = town([30, 30, 30], hours)
    network.snapshot_weightings["objective"] = [365, 2, 0]
    network.add("Generator", "coal", bus="town", p_nom=100, marginal_cost=12)
    result = solved(network)
    assert result.objective == pytest.approx(367 * 360)
    assert result.series("buses", "price").town.tolist() == pytest.approx([12, 12, 0])
    assert network.buses_t.marginal_price.town.tolist() == pytest.approx([12, 12, np.nan], nan_ok=True)


def test_a_delay_is_exact_at_short_snapshots():
    loads = np.arange(1.0, 73)
    network = town(loads, 1 / 12)
    network.add("Bus", "field")
    network.add("Generator", "well", bus="field", p_nom=100, marginal_cost=1)
    network.add("Link", "pipe", bus0="field", bus1="town", p_nom=100, delay=1)
    solved(network)
    np.testing.assert_allclose(network.generators_t.p.well, np.roll(loads, -12), atol=1e-6)


def test_ramps_with_no_initial_power_can_be_saved_sliced_and_rolled(tmp_path):
    """Coal cannot stop from below 50 MW, by PyPSA's row for ramping up. So it stops at once, and is off for the low load."""
    network = town([45, 10, 90, 90])
    network.add("Generator", "import", bus="town", p_nom=500, marginal_cost=100)
    network.add(
        "Generator", "coal", bus="town", p_nom=100, marginal_cost=10, committable=True, p_min_pu=0.4, ramp_limit_up=0.5
    )
    instance = uc.Instance.from_pypsa(network)
    instance.write(tmp_path / "town.json")
    results = [uc.solve(instance, window=2, advance=1), uc.solve(uc.Instance.read(tmp_path / "town.json"))]
    optimize(network)
    assert [result.objective for result in results] == pytest.approx([network.objective] * 2)
    assert uc.solve(instance.slice(2, 4)).objective == pytest.approx(1800)


@pytest.mark.parametrize(
    "table, name, changes, words",
    [
        ("generators", "gas", {"p_nom_extendable": True}, 'Generator "gas" > p_nom_extendable'),
        ("generators", "gas", {"maintainable": True}, "maintainable"),
        ("generators", "gas", {"committable": True, "p_nom_mod": 50}, "p_nom_mod"),
        ("generators", "gas", {"committable": True, "start_up_cost": -1}, "start_up_cost"),
        ("generators", "gas", {"marginal_cost": np.nan}, "marginal_cost: a value is missing"),
        ("generators", "gas", {"p_min_pu": 2}, "p_min_pu: it is above"),
        ("generators", "gas", {"p_set": 900}, "p_set: it is outside"),
        ("generators", "gas", {"bus": "x"}, "bus: there is no such bus"),
        ("lines", "ab", {"x": 0}, 'Line "ab" > x'),
    ],
)
def test_refusals_name_the_attribute(table, name, changes, words):
    network = triangle()
    network.components[table].static.loc[name, list(changes)] = list(changes.values())
    with pytest.raises(uc.InputError, match=words):
        uc.Instance.from_pypsa(network)


def test_edits_are_never_lost_silently(tmp_path):
    network = triangle()
    uc.Instance.from_pypsa(network).write(tmp_path / "plain.json")
    assert uc.solve(uc.Instance.read(tmp_path / "plain.json")).objective == 2 * (500 + 900 + 1200)
    uc.solve(uc.Instance.from_pypsa(network), window=1).to_pypsa(network)
    assert network.generators_t.p.gas.tolist() == pytest.approx([0, 30])
    network.generators_t.ramp_limit_up["coal"] = [0.1, 0.2]
    instance = uc.Instance.from_pypsa(network)
    whole = uc.solve(instance, gap=0).objective
    assert uc.solve(uc.Instance.from_dict(instance.to_dict()), gap=0).objective == pytest.approx(whole)
    assert list(instance.to_dict()["Constraints"]) == ["PyPSA: coal ramp up"]
    with pytest.raises(uc.ArgumentError, match="pickle"):
        pickle.dumps(instance)
    result = uc.solve(instance)
    network.remove("Generator", "gas")
    with pytest.raises(uc.ArgumentError, match="other active components"):
        result.to_pypsa(network)
