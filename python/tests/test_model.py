import math

import numpy as np
import pandas as pd
import pytest
import unitcommitment as uc

RATES = {"gas": 0.4, "coal": 1.0}


@pytest.mark.parametrize("price, cost, paid", [(80, 8500, 0), (40, 8440, 6)])
def test_an_emission_cap(tiny, price, cost, paid):
    """The optimum emits 290 t. A MWh from gas in place of coal saves 0.6 t, and costs 30."""
    model = uc.Model(tiny)
    excess = model.variable("excess", lower=0, cost=price)
    model.add(sum(RATES[g] * model.output[g, :].sum() for g in RATES) - excess <= 284)
    result = model.solve(gap=0)
    assert (result.objective, result.value(excess)) == pytest.approx((cost, paid))
    assert "slow_path" not in result.summary


def test_names_are_matched_whatever_their_order(tiny):
    model = uc.Model(tiny)
    result, energy = model.solve(), model.output.sum(1)
    frame = pd.DataFrame([[0.4] * 3, [1.0] * 3], index=["gas", "coal"])
    for emitted in (energy * RATES, pd.Series(RATES) * energy, frame * model.output, model.output.T * RATES):
        assert result.value(emitted.sum()) == pytest.approx(290)


def test_a_battery_of_ones_own(tiny):
    """It moves 20 MWh of coal into the peak, and so saves 30 on each."""
    model = uc.Model(tiny)
    charge = model.variable("charge", 3, lower=-20, upper=20)
    model.add((charge[: t + 1].sum() >= 0 for t in range(3)), "level")
    model.inject("city", -charge)
    result = model.solve(gap=0, prices="lmp")
    assert result.objective == pytest.approx(8200 - 600)
    assert result.value(charge)[:2] == pytest.approx([20, -20])


def test_edits_follow_one_another_and_results_stay(tiny, tmp_path):
    model = uc.Model(tiny)
    first = model.solve()
    model.set_bounds(model.is_on["gas", 0], 1, 1)
    assert model.solve().objective == 8200 + 20 * 30
    model.set_bounds(model.is_on["gas"], lower=0)
    limit = model.add(model.flow("east") <= [40, 45, 45], "east")
    model.start_from(first)
    assert model.solve().objective == 8200 + 10 * 30
    assert repr(limit[1]).startswith("<Rows: east[1]")
    limit.delete()
    model.add_cost(100 * model.switch_on)
    assert model.solve().objective == 8300
    model.objective = model.output["gas"].sum()
    model.set_bounds(model.variables("curtail"), 0, 0)
    model.rows("eq_net_injection")["city", 0].set_bounds(70, 70)
    assert first.value(model.output["gas", 1]) == 50
    assert model.solve().value(model.output[:, 0].sum()) == pytest.approx(70)
    model.write(tmp_path / "model.lp", all_flow_limits=True)
    assert "eq_flow_limit" in (tmp_path / "model.lp").read_text()
    with pytest.raises(uc.ModelError, match="added after"):
        first.value(model.variable("later"))


def test_algebra_agrees_with_numpy(tiny):
    """Expressions share their lists, so each is used again after others were made from it."""
    model, random = uc.Model(tiny), np.random.default_rng(1)
    point = random.normal(size=(4, 30))
    x = model.variable("x", list("abcd"), 30, lower=point, upper=point)
    result = model.solve()
    pool = [(x[g, t], point[g, t]) for g in range(4) for t in range(30)]
    for _ in range(2000):
        (a, a_value), (b, b_value) = (pool[-1 - min(random.geometric(0.05), len(pool) - 1)] for _ in range(2))
        k = random.uniform(0.5, 1)
        steps = [lambda a, b, k: a + b, lambda a, b, k: a - k * b, lambda a, b, k: k - a, lambda a, b, k: (a + k) / 2]
        step = steps[random.integers(4)]
        pool.append((step(a, b, k), step(a_value, b_value, k)))
    assert [result.value(own) for own, _ in pool] == pytest.approx([value for _, value in pool], rel=1e-6, abs=1e-6)
    weights = random.normal(size=30)
    for ours, theirs in [
        (x[["d", "a"], 3:9:2], point[[3, 0], 3:9:2]),
        (x[:, weights > 0] / 4, point[:, weights > 0] / 4),
        ((weights * x).sum(1), point @ weights),
        (1 - x[:, 1:] + x[:, :-1], 1 - np.diff(point)),
        (weights - x["b", -1] * weights, weights - point[1, -1] * weights),
        (np.float64(2) * x.sum(0) - x.sum(), 2 * point.sum(0) - point.sum()),
    ]:
        assert result.value(ours) == pytest.approx(theirs)


def test_an_expression_that_feeds_itself_stays_small(tiny):
    model = uc.Model(tiny)
    level = model.output["coal", 0]
    for _ in range(200):
        level = level - 0.5 * level + model.output["coal", 1]
    assert model.solve().value(level) == pytest.approx(200)


def test_mistakes_are_named_and_change_nothing(tiny):
    model, other = uc.Model(tiny), uc.Model(tiny)
    p, size = model.output, repr(model)
    for mistake, error, words in [
        (lambda: p["cole", 0], uc.ArgumentError, 'did you mean "coal"'),
        (lambda: p["coal", 3], uc.ArgumentError, "no position 3"),
        (lambda: p["coal", 0, 0], uc.ArgumentError, "3 indices"),
        (lambda: p["coal", 0.5], uc.ArgumentError, "no index"),
        (lambda: p * p, uc.ModelError, "not linear"),
        (lambda: p[0, 0] / p[0, 1], uc.ModelError, "not linear"),
        (lambda: p / 0, uc.ArgumentError, "by zero"),
        (lambda: p + [1, 2], uc.ArgumentError, "do not fit"),
        (lambda: p + "1", uc.ArgumentError, "neither"),
        (lambda: p[0, 0] + None, uc.ArgumentError, "neither"),
        (lambda: p * RATES, uc.ArgumentError, "axis of steps"),
        (lambda: p.sum(1) * {"gas": 1}, uc.ArgumentError, 'no value for "coal"'),
        (lambda: p + p[["gas", "coal"]], uc.ModelError, "another order"),
        (lambda: p[0, 0] < 1, uc.ModelError, "<=, >= or =="),
        (lambda: 0 <= p[0, 0] <= 1, uc.ModelError, "as two"),
        (lambda: max(p[0, 0], 0), uc.ModelError, "<=, >= or =="),
        (lambda: p[0, 0] + other.output[0, 0], uc.ModelError, "two models"),
        (lambda: model.add(other.output <= 1), uc.ModelError, "another model"),
        (lambda: model.add(True), uc.ArgumentError, "no constraint"),
        (lambda: model.add(p <= [1, 2, math.nan], "cap"), uc.ModelError, r"cap\[coal,2\]"),
        (lambda: model.add([p <= 1, math.inf * p[0, 0] <= 1]), uc.ModelError, "infinite"),
        (lambda: model.variable("x", 2, cost=[1, math.inf]), uc.ModelError, r"x\[1\]"),
        (lambda: model.variable("x", 2, lower=[1, 2, 3]), uc.ArgumentError, "shape"),
        (lambda: model.set_bounds(p, 0, 1), uc.ModelError, "only a variable"),
        (lambda: model.add_cost(math.nan * p), uc.ModelError, "the objective"),
        (lambda: model.variables("prod_abov"), uc.ArgumentError, 'did you mean "prod_above"'),
        (lambda: model.flow("north"), uc.ArgumentError, "north"),
        (lambda: model.inject("city", p), uc.ArgumentError, "shape"),
    ]:
        with pytest.raises(error, match=words):
            mistake()
    assert repr(model) == size
    assert model.solve().objective == 8200


def test_a_quadratic_cost_of_ones_own(tiny):
    """The city's prices are 20, 50 and 20, which x² meets at 10, 25 and 10 MW. Each saves x² on the way."""
    model = uc.Model(tiny)
    supply = model.variable("supply", tiny.steps, lower=0, upper=1000)
    model.inject("city", supply)
    model.add_quadratic_cost(supply, 1)
    result = model.solve(gap=1e-9)
    assert result.objective == pytest.approx(8200 - 100 - 625 - 100)
    assert result.value(supply) == pytest.approx([10, 25, 10], abs=1e-2)
