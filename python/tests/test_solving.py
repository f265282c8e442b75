import logging
import signal
import sys
import threading

import numpy as np
import pandas as pd
import pytest
import unitcommitment as uc


def test_the_schedule_and_its_prices(tiny):
    result = uc.solve(tiny, gap=0, time_limit=60, prices="lmp")
    assert (result.status, result.objective) == ("optimal", 8200)
    # A bound from prices is exact only up to rounding.
    assert 8200 - 1e-4 <= result.bound <= 8200 and 0 <= result.gap <= 1e-8
    assert result.series("thermal_units", "production").to_dict("list") == {"coal": [80, 100, 90], "gas": [0, 50, 0]}
    assert result.series("buses", "price")["city"].tolist() == pytest.approx([20, 50, 20])
    gas = result.table("thermal_units").query("unit == 'gas'")
    assert (gas.step.tolist(), gas.startup_cost.tolist(), set(gas.bus)) == ([0, 1, 2], [0, 300, 0], {"city"})
    assert result.table("settlements").set_index("unit").make_whole["gas"] == pytest.approx(300)


@pytest.mark.filterwarnings("ignore::unitcommitment.DataWarning")
def test_every_table_is_its_csv_file(tmp_path):
    result = uc.solve(uc.Instance.example("island"), gap=0.02, prices="lmp")
    result.write_csv(tmp_path)
    assert sorted(result.table_names) == sorted(file.stem for file in tmp_path.iterdir())
    for name in result.table_names:
        ours, written = result.table(name), pd.read_csv(tmp_path / f"{name}.csv", float_precision="round_trip")
        assert list(ours) == list(written) and len(ours) == len(written)
        for column in ours.select_dtypes("number") if len(ours) else ():
            np.testing.assert_array_equal(ours[column] + (column == "step"), written[column])


def test_tables_need_no_pandas(tiny, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    table = uc.solve(tiny).table("thermal_units")
    assert type(table) is dict and table["production"][table["unit"] == "gas"].tolist() == [0, 50, 0]


def test_a_file_is_validated_and_not_believed(tiny, tmp_path):
    uc.solve(tiny).write(tmp_path / "solution.json")
    read = uc.Result.read(tmp_path / "solution.json", tiny)
    assert (read.status, read.objective, read.bound, read.validate().costs["startup"]) == ("valid", 8200, None, 300)
    data = tiny.to_dict()
    data["Generators"]["gas"]["Startup limit (MW)"] = 30
    read = uc.Result.read(tmp_path / "solution.json", uc.Instance.from_dict(data))
    (violation,) = read.validate().violations
    assert (read.status, violation["component"], violation["step"], violation["amount"]) == ("invalid", "gas", 1, 20)


def test_the_summary_keeps_names_as_text(tiny, tmp_path):
    data = tiny.to_dict()
    data["Transmission lines"] = {f"<b>{name}": line for name, line in data["Transmission lines"].items()}
    del data["Contingencies"]
    result = uc.solve(uc.Instance.from_dict(data))
    assert "<b>east" in repr(result) and "6400.00" in repr(result)
    assert "&lt;b&gt;east" in result._repr_html_() and "<b>" not in result._repr_html_()
    result.report(tmp_path / "day.html")
    assert "&lt;b&gt;east" in (tmp_path / "day.html").read_text()


def test_infeasibility_is_a_result(tiny):
    data = tiny.to_dict()
    data["Parameters"]["Power balance penalty ($/MW)"] = -1
    data["Buses"]["city"]["Load (MW)"] = [80, 900, 90]
    result = uc.solve(uc.Instance.from_dict(data))
    assert (result.status, result.objective, result.has_schedule) == ("infeasible", None, False)
    assert result.explanation[0] in repr(result)
    with pytest.raises(uc.NoScheduleError, match="step 2"):
        result.table("buses")


@pytest.mark.parametrize(
    "options, words",
    [
        ({"gap": 2}, "0.001 means 0.1%"),
        ({"gap": "1%"}, "must be a number"),
        ({"timelimit": 2}, 'did you mean "time_limit"'),
        ({"time_limit": -1}, "from 0 up"),
        ({"time_limit": float("nan")}, "from 0 up"),
        ({"threads": 0}, "from 1 to 1024"),
        ({"seed": -1}, "seed is -1"),
        ({"prices": "nodal"}, "choose from lmp"),
        ({"solver": "cplex"}, "choose from highs, gurobi"),
        ({"solver_options": {"no_such_option": 1}}, "no_such_option"),
        ({"formulation": "best"}, "no formulation is called"),
        ({"advance": 1}, "need a window"),
        ({"window": 2, "hedging": True}, "not both"),
    ],
)
def test_bad_options_are_named(tiny, options, words):
    with pytest.raises(uc.ArgumentError, match=words):
        uc.solve(tiny, **options)


def test_progress_comes_on_the_callers_thread_and_in_the_log(tiny, caplog):
    seen = []
    with caplog.at_level(logging.INFO, "unitcommitment"):
        uc.solve(tiny, progress=lambda progress: seen.append((threading.get_ident(), progress)))
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    assert seen[-1][1].objective == pytest.approx(8200)
    assert "cost 8200.00" in caplog.text


def ctrl_c_when(is_due):
    return lambda progress: is_due(progress) and signal.raise_signal(signal.SIGINT)


def endless():
    """No solver proves a gap of 0 on this quickly."""
    model = uc.Model(uc.Instance.example("mesh36"))
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    chosen, miss = (
        model.variable("chosen", 50, lower=0, upper=1, integer=True),
        model.variable("miss", 6, lower=0, cost=50),
    )
    model.add((weights * chosen).sum(1) + miss == weights.sum(1) // 2)
    return model


def test_ctrl_c_keeps_the_best_schedule():
    with pytest.warns(uc.SolveWarning, match="interrupted"):
        result = endless().solve(gap=0, progress=ctrl_c_when(lambda progress: progress.objective))
    assert result.status == "interrupted" and result.validate().is_valid and result.bound <= result.objective


def test_ctrl_c_with_nothing_to_keep_is_raised():
    model = uc.Model(uc.Instance.example("mesh36"))
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    model.add((weights * model.variable("chosen", 50, lower=0, upper=1, integer=True)).sum(1) == weights.sum(1) // 2)
    with pytest.raises(KeyboardInterrupt):
        model.solve(progress=ctrl_c_when(lambda _: True))


def test_other_threads_run_during_a_solve_and_cannot_edit_its_model():
    model, has_begun, was_refused = endless(), threading.Event(), threading.Event()

    def meddle():
        has_begun.wait()
        with pytest.raises(uc.ModelError, match="being solved"):
            model.variable("late")
        was_refused.set()

    def listen(_):
        has_begun.set()
        if was_refused.is_set():
            raise LookupError("enough")

    threading.Thread(target=meddle, daemon=True).start()
    with pytest.raises(LookupError, match="enough"):
        model.solve(gap=0, time_limit=120, progress=listen)
    model.variable("late")
