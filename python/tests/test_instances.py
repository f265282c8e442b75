import pickle

import numpy as np
import pandas as pd
import pytest
import unitcommitment as uc


def test_a_dictionary_takes_arrays_and_series(tiny):
    data = tiny.to_dict()
    for load in ([80, 100, 90], np.array([80, 100, 90]), pd.Series([80.0, 100.0, 90.0])):
        data["Buses"]["city"]["Load (MW)"] = load
        assert uc.solve(uc.Instance.from_dict(data)).objective == 270 * 20


def test_a_time_index_must_agree_with_the_steps(tiny):
    def with_load(index, minutes=60):
        data = tiny.to_dict()
        data["Parameters"] = {"Version": "0.4", "Time horizon (min)": 3 * minutes, "Time step (min)": minutes}
        data["Buses"]["city"]["Load (MW)"] = pd.Series([80, 100, 90], index)
        data["Buses"]["valley"]["Load (MW)"] = pd.Series(
            0, pd.date_range("2030-01-01", periods=3, freq=f"{minutes}min")
        )
        return uc.Instance.from_dict(data)

    hours, quarters = (pd.date_range("2030-01-01", periods=3, freq=step) for step in ("h", "15min"))
    assert with_load(hours).steps == with_load(quarters, 15).steps == with_load(hours.to_period()).steps == 3
    for index, words in [
        (quarters, '"city" > "Load \\(MW\\)": its step at 2030-01-01 00:00:00 is 15 minutes long'),
        (quarters.astype(str), "15 minutes long"),
        (hours[::-1], "does not rise"),
        ([2, 0, 1], "does not rise"),
        (hours + pd.Timedelta("1h"), 'starts at 2030-01-01 01:00:00, but "Buses" > "valley"'),
    ]:
        with pytest.raises(uc.InputError, match=words):
            with_load(index)


def test_it_survives_a_file_and_a_pickle(tiny, tmp_path):
    tiny.write(tmp_path / "day.json.gz")
    for copy in (uc.Instance.read(tmp_path / "day.json.gz"), pickle.loads(pickle.dumps(tiny))):
        assert copy.to_dict()["Generators"] == tiny.to_dict()["Generators"]
        assert (copy.steps, copy.step_minutes, copy.names("line")) == (3, 60, ["east", "west"])


def test_other_formats_are_read_with_their_warnings(root):
    with pytest.warns(uc.DataWarning) as caught:
        instance = uc.Instance.read(root / "instances/three-towns", start="2024-01-02", hours=6)
    assert instance.steps == 6
    assert {warning.filename for warning in caught} == {__file__}


def test_a_benchmark_is_found_by_name(tiny, tmp_path, monkeypatch):
    (tmp_path / "matpower/case14").mkdir(parents=True)
    tiny.write(tmp_path / "matpower/case14/2017-02-01.json.gz")
    monkeypatch.setenv("UC_INSTANCES", str(tmp_path))
    monkeypatch.setenv("UC_OFFLINE", "1")
    assert uc.Instance.benchmark("matpower/case14/2017-02-01").names("bus") == ["valley", "city"]


def test_transforms(tiny):
    assert uc.solve(tiny.slice(0, 1)).objective == 80 * 20
    assert tiny.randomize(1).to_dict() == tiny.randomize(1).to_dict() != tiny.randomize(2).to_dict()
    data = tiny.to_dict()
    del data["Contingencies"]
    plain = uc.Instance.from_dict(data)
    assert (uc.solve(plain).objective, uc.solve(plain.with_single_outages()).objective) == (320 * 20, 8200)
    for unit in data["Generators"].values():
        del unit["Initial status (h)"], unit["Initial power (MW)"]
    started = uc.Instance.from_dict(data).with_initial_conditions().to_dict()["Generators"]
    assert [started[unit]["Initial power (MW)"] for unit in ("coal", "gas")] == [80, 0]


def test_faults_are_named(tiny, tmp_path):
    data = tiny.to_dict()
    data["Generators"]["gas"]["Bus"] = "citty"
    for call, error, words in [
        (lambda: uc.Instance.from_dict(data), uc.InputError, '"gas" > "Bus".*did you mean "city"'),
        (lambda: uc.Instance.from_dict({"Buses": {1, 2}}), uc.InputError, "it holds a set"),
        (lambda: uc.Instance.read(tmp_path / "absent.json"), uc.FileError, "absent.json"),
        (lambda: uc.Instance.example("huge"), uc.ArgumentError, "choose from tiny"),
        (lambda: uc.Instance("day.json"), uc.ArgumentError, "Instance.read"),
        (lambda: uc.solve("day.json"), uc.ArgumentError, "a str is no Instance"),
        (lambda: tiny.names("lines"), uc.ArgumentError, 'did you mean "line"'),
        (lambda: tiny.slice(-1, 2), uc.ArgumentError, "start is -1"),
        (lambda: tiny.slice(1, 9), uc.ArgumentError, "3"),
    ]:
        with pytest.raises(error, match=words):
            call()


def test_a_panic_is_one_of_our_exceptions(tiny):
    with pytest.raises(uc.InternalError, match="please report it: index out of bounds"):
        tiny._native.minimum_outputs(7)
    assert uc.solve(tiny).objective == 8200
