"""The licence that comes with gurobipy allows 2,000 variables, so the models are small."""

import signal
import sys

import numpy as np
import pytest
import unitcommitment as uc


@pytest.fixture(params=["auto", "XavQiuWanThi2019"])
def options(request):
    return {"solver": "gurobi", "method": request.param}


@pytest.mark.parametrize("prices", ["lmp", "aelmp", "convex-hull"])
def test_the_optimum_and_its_prices_are_those_of_highs(tiny, options, prices):
    ours, theirs = uc.solve(tiny, gap=0, prices=prices, **options), uc.solve(tiny, gap=0, prices=prices)
    assert (ours.status, ours.objective, ours.bound) == ("optimal", 8200, pytest.approx(8200))
    np.testing.assert_allclose(ours.series("buses", "price"), theirs.series("buses", "price"), atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_a_congested_grid_agrees_with_highs(options, seed):
    instance = uc.Instance.example("mesh36").randomize(seed).slice(0, 3)
    ours, theirs = uc.solve(instance, gap=1e-7, **options), uc.solve(instance, gap=1e-7)
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-6) and ours.validate().is_valid


def test_ranges_constants_and_free_variables(tiny, options):
    model = uc.Model(tiny)
    x = model.variable("x", 2, cost=[1, -1])
    model.add(x == 0).set_bounds(2, 5)
    model.add_cost(0 * x[0] + 1000)
    result = model.solve(gap=0, prices="lmp", **options)
    assert (result.objective, result.value(x).tolist()) == (9197, [2, 5])


def test_infeasible_and_unbounded(tiny, options):
    model = uc.Model(tiny)
    row = model.add(2 * model.is_on["gas"].sum() == 3)
    assert model.solve(**options).status == "infeasible"
    row.delete()
    model.variable("gain", cost=-1)
    with pytest.raises(uc.NoScheduleError, match="unbounded"):
        model.solve(**options)


def market_split(tiny):
    model, weights = uc.Model(tiny), np.random.default_rng(0).integers(0, 100, (7, 60))
    chosen, miss = (
        model.variable("chosen", 60, lower=0, upper=1, integer=True),
        model.variable("miss", 7, lower=0, cost=50),
    )
    model.add((weights * chosen).sum(1) + miss == weights.sum(1) // 2)
    return model


def test_a_time_limit_keeps_a_schedule_and_a_bound(tiny, options):
    result = market_split(tiny).solve(gap=0, time_limit=2, **options)
    assert result.status == "time_limit" and result.bound < result.objective


def test_ctrl_c_reaches_gurobi(tiny):
    def listen(progress):
        if progress.phase == "branching" and progress.objective:
            signal.raise_signal(signal.SIGINT)

    with pytest.warns(uc.SolveWarning, match="interrupted"):
        assert market_split(tiny).solve(gap=0, solver="gurobi", progress=listen).status == "interrupted"


def test_raw_options(tiny, options, capfd):
    assert uc.solve(tiny, solver_options={"Method": 0, "Heuristics": 0.5}, **options).objective == 8200
    assert "Optimize a model" not in capfd.readouterr().out
    uc.solve(tiny, verbose=True, **options)
    assert "Optimize a model" in capfd.readouterr().out
    for raw, words in [
        ({"Speed": 1}, "no parameter"),
        ({"Heuristics": 2}, "cannot be 2"),
        ({"Method": "x"}, "cannot be x"),
    ]:
        with pytest.raises(uc.ArgumentError, match=words):
            uc.solve(tiny, solver_options=raw, **options)


@pytest.mark.parametrize("limit", [{"WorkLimit": 0.05}, {"SolutionLimit": 1}])
def test_a_limit_on_work_is_no_time_limit(tiny, options, limit):
    assert market_split(tiny).solve(gap=0, solver_options=limit, **options).status == "interrupted"


def test_gurobi_env_is_honoured(tiny, tmp_path, monkeypatch):
    from unitcommitment import _gurobi

    (tmp_path / "gurobi.env").write_text("WorkLimit 0.05\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_gurobi, "_environment", _gurobi._environment.__wrapped__)
    assert market_split(tiny).solve(gap=0, time_limit=60, solver="gurobi").status == "interrupted"


def test_gurobis_own_refusal_is_passed_on(tiny, monkeypatch):
    import gurobipy

    def refuse():
        raise gurobipy.GurobiError(10009, "No Gurobi license found")

    monkeypatch.setattr("unitcommitment._gurobi._environment", refuse)
    with pytest.raises(uc.SolverError, match="gurobi: No Gurobi license"):
        uc.solve(tiny, solver="gurobi")


def test_without_gurobipy(tiny, monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.delitem(sys.modules, "unitcommitment._gurobi", raising=False)
    with pytest.raises(uc.ArgumentError, match="needs the package gurobipy"):
        uc.solve(tiny, solver="gurobi")
