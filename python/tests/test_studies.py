import pytest
import unitcommitment as uc


def with_load(instance, load, **parameters):
    data = instance.to_dict()
    data["Buses"]["city"]["Load (MW)"] = load
    data["Parameters"] |= {"Time horizon (h)": len(load)} | parameters
    return uc.Instance.from_dict(data)


def test_windows_resume_from_their_checkpoint(tiny, tmp_path):
    for is_first in (True, False):
        parts = set()
        result = uc.solve(
            tiny, window=2, advance=1, checkpoint=tmp_path, progress=lambda own, parts=parts: parts.add(own.part)
        )
        assert (result.status, result.objective) == ("feasible", 8200)
        assert ((0, 2) in parts) == is_first


@pytest.mark.parametrize("hedging", [False, True])
def test_scenarios_share_the_commitment(tiny, hedging):
    """In the mild one, gas still starts, and makes 20 MW at 30 more than coal."""
    loads = {"cold": [80, 150, 90], "mild": [80, 100, 90]}
    both = uc.Instance.from_scenarios(with_load(tiny, load, **{"Scenario name": name}) for name, load in loads.items())
    result = uc.solve(both, hedging=hedging, prices="lmp")
    assert both.scenarios == {"cold": 0.5, "mild": 0.5}
    assert result.objective == pytest.approx((8200 + 5400 + 300 + 600) / 2)
    assert [result.series("buses", "price", name)["city"][1] for name in loads] == pytest.approx([50, 20])


def test_a_scenario_is_edited_by_its_name(tiny):
    both = uc.Instance.from_scenarios(with_load(tiny, [80, 150, 90], **{"Scenario name": name}) for name in "ab")
    model = uc.Model(both)
    model.add(model.output_in("b")["gas", 1] >= 60)
    result = model.solve()
    assert result.objective == pytest.approx(8200 + 300 / 2)
    assert [result.value(model.variables("prod_above", name)["gas", 1]) for name in "ab"] == pytest.approx([30, 40])
    assert result.value(model.variables("is_on", "b")["gas"]).tolist() == [0, 1, 0]


def test_real_time_inherits_the_commitment(tiny):
    day_ahead, first, second = uc.clear_markets(tiny, [with_load(tiny, [70]), with_load(tiny, [100])])
    assert [own.objective for own in (day_ahead, first, second)] == pytest.approx([8200, 1400, 1600 + 1000 + 300])
    assert second.instance.to_dict()["Generators"]["coal"]["Initial power (MW)"] == 70


def test_a_simulation_resumes_and_has_tables(root, tmp_path):
    for days in (1, 2):
        parts = []
        with pytest.warns(uc.DataWarning):
            done = uc.simulate(
                root / "instances/three-towns", days=days, real_time=False, save_in=tmp_path, progress=parts.append
            )
    assert (done.status, done.dates) == ("feasible", ["2024-01-01", "2024-01-02"])
    daily, generation = done.table("daily"), done.table("generation")
    assert daily.valid.all() and generation.energy.sum() == pytest.approx((daily.load - daily.unserved).sum())
    done.report(tmp_path / "report.html")
    done.write_csv(tmp_path)
    assert "2024-01-02" in (tmp_path / "report.html").read_text() and (tmp_path / "daily.csv").exists()


@pytest.mark.filterwarnings("ignore:.*real time sees the forecasts")
def test_cases_run_side_by_side_with_their_own_rules_and_are_compared(tmp_path):
    def cap_coal(model):
        model.add(model.output["coal", :] <= 100)

    base, seen = uc.System.example(), []
    cases = {"base": base, "capped": base.with_rule(cap_coal)}
    runs = uc.simulate_cases(cases, days=2, outages=3, save_in=tmp_path, progress=seen.append)
    assert [progress.part for progress in seen if progress.phase == "days"][-1] == (3, 4)
    coal = {name: run.day("2025-03-29").series("thermal_units", "production").coal.max() for name, run in runs.items()}
    assert coal["capped"] <= 100.001 < coal["base"]

    comparison = uc.compare(runs)
    costs = [run.totals["cost"] for run in runs.values()]
    assert comparison.differences("totals").capped["cost"] == pytest.approx(costs[1] - costs[0])
    profits = runs["base"].table("settlements").groupby("unit").profit.sum()
    assert comparison.table("profits").base["battery"] == pytest.approx(profits["battery"], abs=0.01)
    from_folders = uc.compare([tmp_path / "base", tmp_path / "capped"])
    assert from_folders.table("energy").to_numpy() == pytest.approx(comparison.table("energy").to_numpy())
    comparison.report(tmp_path / "page.html")
    assert "capped" in (tmp_path / "page.html").read_text()

    why = uc.Simulation.read(tmp_path / "base").explain()
    assert why.price == pytest.approx(runs["base"].totals["highest_price"])
    assert sum(part["amount"] for part in why.parts) == pytest.approx(why.price)
    with pytest.raises(uc.ArgumentError, match="at least two runs"):
        uc.compare({"base": runs["base"]})
    with pytest.raises(uc.ArgumentError, match="outages"):
        uc.simulate(base, outage=1)


def test_a_result_explains_a_price_and_a_unit():
    result = uc.solve(uc.Instance.example("tiny"))
    why = result.explain()
    assert (why.step, why.price) == (1, 50) and "50.00 $/MWh" in str(why)
    unit = result.explain(1, unit=why.marginal_units[0]["unit"])
    assert unit.is_on and unit.opposite_status["at_least"] > 0


def test_the_risk_rises_with_the_load():
    base = uc.System.example()
    low, high = (uc.adequacy(system, draws=200) for system in (base, base.scale_load(1.2)))
    assert 0 < low.lole_h < high.lole_h
    hours = high.table("hours_at_risk")
    assert (hours.probability.sum(), hours.eue_mwh.sum()) == pytest.approx((high.lole_h, high.eue_mwh))
    assert hours.time.min().year == 2025
