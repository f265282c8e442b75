import zipfile

import numpy as np
import pandas as pd
import pytest
import unitcommitment as uc

HOURS = pd.date_range("2024-11-03", periods=4, freq="h", tz="America/Chicago")
# Coal makes 510 MWh at 20, and gas 20 at 50 after a start for 300.
TOWN = 11500


@pytest.fixture
def town():
    columns = {"Minimum (MW)": [50, 20], "Maximum (MW)": [200, 120], "Cost ($/MWh)": [20, 50]}
    units = pd.DataFrame(columns | {"Start cost ($)": [None, 300], "Category": ["Coal", "Gas"]}, index=["coal", "gas"])
    return uc.System(units=units, load=pd.DataFrame({"city": [80, 150, 210, 90]}, index=HOURS))


def cost(system, **span):
    return uc.solve(system.instance(**span), gap=0).objective


def test_frames_go_in_and_times_come_out(town):
    result = uc.solve(town, prices="lmp")
    assert result.objective == pytest.approx(TOWN) == cost(town, step_minutes=15)
    assert list(result.series("thermal_units", "production").index) == list(HOURS)
    assert list(result.table("buses").time) == list(HOURS)
    assert cost(town, start=HOURS[2], hours=1) == pytest.approx(190 * 20 + 20 * 50)
    assert town.times == (HOURS[0], HOURS[-1] + pd.Timedelta(hours=1))


def test_a_system_comes_back_from_its_frames_and_its_workbook(town, tmp_path):
    assert cost(uc.System(**town.tables())) == pytest.approx(TOWN)
    town.write(tmp_path / "town.xlsx")
    assert cost(uc.System.read(tmp_path / "town.xlsx")) == pytest.approx(TOWN)
    uc.solve(town).write_workbook(tmp_path / "results.xlsx")
    assert b"thermal_units" in zipfile.ZipFile(tmp_path / "results.xlsx").read("xl/workbook.xml")


def test_series_may_only_count_hours():
    system = uc.System(units={"Name": ["gas"], "Maximum (MW)": [9], "Cost ($/MWh)": [2]}, load={"city": [3, 4]})
    assert (cost(system), system.times, system.instance().times) == (14, None, None)


def test_what_ifs(town):
    assert cost(town.retire(category="Gas")) == pytest.approx(520 * 20 + 10 * 10000)
    assert cost(town.scale(1.05, "coal")) == pytest.approx(530 * 20)
    assert cost(town.scale_load(0.5).scale_load(1.8)) == pytest.approx(477 * 20)
    assert cost(town.set("coal", {"Cost ($/kWh)": 0.03})) == pytest.approx(TOWN + 5100)
    assert cost(town.add("storage", "battery", {"Power (MW)": 10, "Energy (MWh)": 10})) == pytest.approx(530 * 20)
    burning = town.change(
        fuels={"Name": ["oil"], "Emissions (t/MMBtu)": [0.1]},
        units={"Name": ["gas"], "Fuel": ["oil"], "Heat rate (MMBtu/MWh)": [10]},
    )
    assert cost(burning.reprice({"oil": 3}, co2=20)) == pytest.approx(TOWN + 200 * (3 + 2))
    with pytest.raises(uc.ArgumentError, match='did you mean "coal"'):
        town.retire("cole")
    with pytest.raises(uc.InputError, match=r'row 2 \(coal\)" > "Maximum \(MW\)": it is -1'):
        town.set("coal", {"Maximum (MW)": -1})


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(65):
            part.write(bytes(1 << 24))
    with pytest.raises(uc.InputError, match="more than the limit of 1 GiB"):
        uc.System.read(tmp_path / "bomb.xlsx")


def store(model):
    """10 MW and 10 MWh that lose a fifth in charging, at 1 for each MWh that is given back."""
    charge = model.variable("charge", model.steps, lower=0, upper=12.5)
    given = model.variable("given", model.steps, lower=0, upper=10, cost=model.step_hours)
    level = model.variable("level", model.steps, lower=0, upper=10)
    model.add(level == model.previous(level, 0) + model.step_hours * (0.8 * charge - given), "balance")
    model.inject("city", given - charge)


def test_a_rule_is_counted_everywhere(town, tmp_path):
    instance, expected = town.with_rule(store).instance(), 532.5 * 20 + 10
    model = uc.Model(town.instance())
    store(model)
    assert model.solve(gap=0).objective == pytest.approx(expected)

    result = uc.solve(instance, gap=0, prices="lmp")
    assert result.objective == pytest.approx(expected) == result.validate().cost
    assert result.validate().is_valid
    paid = result.table("settlements").set_index("unit").loc["store"]
    flows = result.series("variables", "value")["store: injection at city"]
    assert (paid.cost, paid.revenue) == pytest.approx((10, flows @ result.series("buses", "price").city))
    result.report(tmp_path / "page.html")
    assert "store: level" in (tmp_path / "page.html").read_text()

    assert uc.solve(instance, window=2, advance=1, gap=0).validate().cost == pytest.approx(expected)
    assert cost(town.with_rule(store), step_minutes=30) == pytest.approx(expected)
    assert uc.solve(uc.Instance.from_dict(instance.to_dict()), gap=0).objective == pytest.approx(expected)
    assert cost(uc.System(**uc.System.from_instance(instance).tables())) == pytest.approx(expected)


def test_the_validator_holds_a_schedule_to_a_rule(town, tmp_path):
    def under(cap):
        return town.instance().with_rule(lambda model: model.add(model.output["coal", :].sum() <= cap, "cap"), "clean")

    uc.solve(under(600)).write(tmp_path / "free.json")
    capped = under(500)
    violations = uc.Result.read(tmp_path / "free.json", capped).validate().violations
    assert [(own["component"], own["amount"]) for own in violations] == [("clean: cap", pytest.approx(10, abs=1e-3))]
    # Gas makes 10 MWh more in the hour in which it runs anyway, whichever window that is.
    assert uc.solve(capped, window=2, advance=1, gap=0).objective == pytest.approx(TOWN + 300)


def test_a_rule_keeps_its_state_through_markets_and_days():
    """The store must fill late on one day for the peak that begins the next."""
    hours = pd.date_range("2025-01-06", periods=48, freq="h")
    load = pd.DataFrame({"city": np.where(np.arange(48) == 24, 110.0, 50.0)}, index=hours)
    units = {"Name": ["coal", "oil"], "Maximum (MW)": [100, 100], "Cost ($/MWh)": [20, 500]}
    actual = load.reindex(pd.date_range("2025-01-06", periods=96, freq="30min"), method="ffill")
    system = uc.System(units=units, load=load, load_actual=actual)
    done = uc.simulate(system.with_rule(store), days=2, gap=0)
    daily = done.table("daily")
    assert list(daily.groupby("market").cost.sum()) == pytest.approx([(48 * 50 + 50 + 12.5) * 20 + 10] * 2, rel=1e-6)
    assert daily.valid.all()
    assert done.table("hourly").time.iloc[0] == hours[0]
    assert "store" in set(done.table("units").unit)

    with pytest.raises(ZeroDivisionError):
        uc.simulate(system.with_rule(lambda model: 1 / 0))


@pytest.mark.parametrize("seed", range(12))
def test_a_rule_means_what_the_same_edits_of_a_model_do(tiny, seed):
    def rule(model):
        draw, steps = np.random.default_rng(seed), model.steps
        x = model.variable("x", ["a", "b"], steps, lower=-5, upper=10, cost=draw.integers(-30, 30, (2, steps)))
        z = model.variable("z", steps, lower=0, upper=1, integer=True, cost=draw.integers(-9, 50))
        model.add(x <= 10 * z, "gate")
        model.add(x["a"].sum() <= draw.integers(0, 20))
        model.add(x["b", 1:] - x["a", :-1] <= draw.integers(0, 9, steps - 1), "climb")
        model.add(model.output["coal"] - model.previous(model.output["coal"], 80) <= draw.integers(5, 30))
        model.add(model.flow("east") + x["b"] <= draw.integers(35, 60))
        model.add_cost(draw.integers(0, 99) * model.switch_off["gas"].sum() + 2 * model.output["coal", 1] + 7)
        model.add_quadratic_cost(x["a"], 0.5)
        model.inject("city", -2 * x["a"] if seed % 2 else x["a"] - x["b"])

    model = uc.Model(tiny)
    rule(model)
    result = uc.solve(tiny.with_rule(rule), gap=1e-7)
    assert result.objective == pytest.approx(model.solve(gap=1e-7).objective, rel=1e-6)
    assert result.validate().is_valid


def test_what_a_rule_cannot_do_is_refused(tiny):
    for rule, message in [
        (lambda model: model.variable("x"), "needs a value at each step"),
        (lambda model: model.rows("eq_net_injection"), "cannot change the model's own rows"),
        (lambda model: model.objective, "can only add to the cost"),
        (lambda model: model.previous(2 * model.is_on["gas"], 0), "no expression"),
    ]:
        with pytest.raises(uc.ModelError, match=message):
            tiny.with_rule(rule)


def test_a_network_that_needs_edits_runs_in_windows_and_markets():
    pypsa = pytest.importorskip("pypsa")
    network = pypsa.Network(snapshots=pd.date_range("2025-01-06", periods=6, freq="h"))
    network.add("Bus", ["gas", "city"])
    network.add("Load", "town", bus="city", p_set=[0, 30, 0, 0, 40, 40])
    network.add("Generator", "well", bus="gas", p_nom=500, marginal_cost=10)
    network.add("Generator", "oil", bus="city", p_nom=100, marginal_cost=90)
    turbine = {"committable": True, "start_up_cost": 100, "min_down_time": 2, "up_time_before": 0}
    network.add("Link", "turbine", bus0="gas", bus1="city", p_nom=100, p_min_pu=0.2, efficiency=0.5, **turbine)
    instance, expected = uc.Instance.from_pypsa(network), 220 * 10 + 2 * 100
    assert uc.solve(instance, gap=0).objective == pytest.approx(expected)

    rolled = uc.solve(instance, window=3, advance=1, gap=0)
    rolled.to_pypsa(network)
    assert (rolled.objective, list(network.links_t.status.turbine)) == (pytest.approx(expected), [0, 1, 0, 0, 1, 1])
    markets = uc.clear_markets(instance, [instance.slice(t, t + 2) for t in (0, 2, 4)], advance=2, gap=0)
    assert sum(market.objective for market in markets[1:]) == pytest.approx(expected)
    assert cost(uc.System.from_pypsa(network).set("oil", {"Cost ($/MWh)": 1})) == pytest.approx(110)
