"""Small PyPSA networks that use every operational attribute, a few at a time."""

import numpy as np
import pypsa

STEPS = 5


class Dice:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def pick(self, *values):
        return values[self.random.integers(len(values))]

    def series(self, *values):
        """One value, or now and then one for each snapshot."""
        return [self.pick(*values) for _ in range(STEPS)] if self.random.random() < 0.3 else self.pick(*values)

    def some(self, chance, **attributes):
        return {name: value for name, value in attributes.items() if self.random.random() < chance}

    def once(self, value):
        return np.where(np.arange(STEPS) == self.random.integers(STEPS), value, np.nan)

    def curve(self, attribute, *values):
        return {attribute: {share: self.pick(*values) for share in (0.0, 0.4, 0.7, 1.0)}}


def operation(dice):
    """What generators, links and processes share."""
    attributes = {"p_nom": dice.pick(40, 70, 100), "marginal_cost": dice.series(-3, 5, 12, 20, 31)}
    attributes |= dice.some(0.3, p_min_pu=dice.series(0.1, 0.3, 0.3, -0.2), p_max_pu=dice.series(0.6, 0.9, 1.1))
    attributes |= dice.some(0.25, ramp_limit_up=dice.series(0.2, 0.5), ramp_limit_down=dice.series(0.3, 0.6), p_init=25)
    attributes |= dice.some(0.05, active=False, p_set=dice.once(0.4 * attributes["p_nom"]))
    if dice.random.random() < 0.1:
        attributes |= dice.curve("marginal_cost", 5, 15, 30)
    if dice.random.random() < 0.5:
        attributes |= {"committable": True} | dice.some(
            0.5,
            p_min_pu=dice.series(0.2, 0.4, 0.65),
            min_up_time=dice.pick(2, 3),
            min_down_time=dice.pick(2, 3),
            up_time_before=dice.pick(0, 2),
            start_up_cost=dice.series(0, 60, 300),
            shut_down_cost=dice.series(0, 40),
            stand_by_cost=dice.series(10, 90),
        )
        attributes |= dice.some(
            0.25, down_time_before=1, ramp_limit_start_up=0.5, ramp_limit_shut_down=dice.pick(0.3, 0.7)
        )
    return attributes


def storage(dice):
    return dice.some(0.3, standing_loss=dice.series(0.02, 0.1), marginal_cost=dice.series(1, 3)) | dice.some(
        0.15, marginal_cost_storage=dice.series(-0.5, 0.4), p_set=dice.once(4), sign=-1, carrier="gas"
    )


def network(seed):
    dice, n = Dice(seed), pypsa.Network()
    n.set_snapshots(range(STEPS))
    for column in n.snapshot_weightings:
        n.snapshot_weightings[column] = dice.series(1.0, 1.0, 2.0, 0.5, 1 / 3)
    n.add("Carrier", ["gas", "wind", "AC"], co2_emissions=[0.2, 0, 0])
    buses = ["a", "b", "c", "d"]
    n.add("Bus", buses, v_nom=10)
    for bus in buses:
        n.add("Load", bus, bus=bus, p_set=dice.random.integers(5, 70, STEPS))
        n.add("Generator", f"shed {bus}", bus=bus, p_nom=500, marginal_cost=200)
        n.add("Generator", f"dump {bus}", bus=bus, p_nom=500, p_min_pu=-1, p_max_pu=0, marginal_cost=-50)
    for name, (bus0, bus1) in enumerate(["ab", "bc"][: dice.pick(0, 2, 2, 2)]):
        limits = dice.some(0.2, s_max_pu=dice.series(0.5, 0.8), v_ang_max=1.0)
        n.add("Line", str(name), bus0=bus0, bus1=bus1, x=dice.pick(0.1, 0.3), s_nom=dice.pick(25, 60), **limits)
    if dice.random.random() < 0.6:
        extras = dice.some(0.4, tap_ratio=1.05, phase_shift=dice.series(-0.5, 0.8), v_ang_max=2.0)
        n.add("Transformer", "0", bus0="c", bus1="a", x=0.1, s_nom=50, **extras)
    for name in range(3):
        extras = dice.some(0.12, sign=dice.pick(-1, 0.5), e_sum_max=150, e_sum_min=30, efficiency=dice.series(0.4, 0.6))
        extras |= dice.curve("efficiency", 0.3, 0.5) if dice.random.random() < 0.05 else {}
        n.add(
            "Generator", str(name), bus=dice.pick(*buses), carrier=dice.pick("gas", "wind"), **operation(dice), **extras
        )
    plain = {"p_nom": 30, "p_min_pu": dice.pick(0, -1)}
    extras = dice.some(0.4, efficiency=dice.series(0.9, 0.8, 2.0)) | dice.some(
        0.15, delay=dice.pick(1, 2), cyclic_delay=False
    )
    extras |= {"bus2": "b", "efficiency2": dice.series(0.3, -0.2)} if dice.random.random() < 0.2 else {}
    extras |= dice.curve("efficiency", 0.6, 0.9) if dice.random.random() < 0.08 else {}
    n.add("Link", "0", bus0="a", bus1="d", **dice.pick(plain, operation(dice)), **extras)
    if dice.random.random() < 0.25:
        n.add("Process", "0", bus0="d", bus1="c", **operation(dice), **dice.some(0.5, rate0=-1.2, rate1=0.7, delay1=1))
    if dice.random.random() < 0.7:
        extras = dice.some(
            0.3, efficiency_store=dice.series(0.8, 0.9), efficiency_dispatch=0.9, inflow=dice.series(0, 9, 30)
        )
        extras |= dice.some(0.3, cyclic_state_of_charge=True, state_of_charge_initial=15, spill_cost=dice.series(2, 5))
        extras |= dice.some(
            0.1, state_of_charge_set=dice.once(8), p_store_set=dice.once(3), p_dispatch_set=dice.once(2)
        )
        n.add("StorageUnit", "0", bus=dice.pick(*buses), p_nom=20, max_hours=2, **storage(dice), **extras)
    if dice.random.random() < 0.5:
        extras = dice.some(0.25, e_cyclic=True, e_initial=20, e_min_pu=dice.series(0.1, -0.2), e_set=dice.once(12))
        n.add("Store", "0", bus=dice.pick(*buses), e_nom=50, **storage(dice), **extras)
    if dice.random.random() < 0.3:
        n.add("GlobalConstraint", "co2", sense="<=", constant=dice.pick(30, 60))
    if dice.random.random() < 0.15:
        n.add(
            "GlobalConstraint",
            "wind",
            type="operational_limit",
            carrier_attribute="wind",
            sense=dice.pick(">=", "=="),
            constant=120,
        )
    return n
