use std::collections::HashSet;

use serde_json::{Value, json};
use uc_core::ThermalUnit;

use super::axis::Axis;
use super::chart::{figure, merged};
use super::markup::{self, Markup, label, note};
use crate::digest::Digest;

/// In a larger fleet, units that never switch are only counted.
const SMALL_FLEET: usize = 60;
const MOST_ROWS: usize = 1500;
const MOST_CELLS: usize = 150_000;

pub fn section(digest: &Digest<'_>) -> Markup {
    let cases = digest.cases();
    let (scenario, is_on) = (cases[0].data, &cases[0].schedule.is_on);
    if scenario.thermal_units.is_empty() {
        return Markup::default();
    }
    let steps_on = |unit: &ThermalUnit| is_on[&unit.name].iter().filter(|&&on| on > 0.5).count();
    let mut units: Vec<(usize, usize)> = scenario.thermal_units.iter().map(steps_on).enumerate().collect();
    units.sort_by_key(|&(_, on)| std::cmp::Reverse(on));
    let mut words = "Blank is off, and the shade is the output as a share of the maximum.".to_owned();
    if cases.len() > 1 {
        words += " All scenarios share the commitment; the output is the expected one.";
    }
    let [always, never] = [scenario.steps, 0].map(|count| units.iter().filter(|&&(_, on)| on == count).count());
    if units.len() > SMALL_FLEET && always + never < units.len() {
        units.retain(|&(_, on)| 0 < on && on < scenario.steps);
        words += &format!(
            " Of the units, {} switch and are shown, {always} run throughout, and {never} never run.",
            units.len()
        );
    }
    let stride = units.len().div_ceil(MOST_ROWS);
    if stride > 1 {
        words += &format!(" There is room for one in {stride}.");
        units = units.into_iter().step_by(stride).collect();
    }

    let axis = Axis::new(scenario, (MOST_CELLS / units.len()).min(1000));
    let row = |&(g, _): &(usize, usize)| -> Value {
        let name = &scenario.thermal_units[g].name;
        let mut shares = vec![0.0; scenario.steps];
        for case in &cases {
            for (t, output) in case.schedule.production[name].iter().enumerate() {
                shares[t] += case.probability * output / case.data.thermal_units[g].max_power(t).max(1e-9);
            }
        }
        let cell = |(shares, statuses): (&[f64], &[f64])| {
            statuses
                .iter()
                .any(|&on| on > 0.5)
                .then(|| (100.0 * shares.iter().sum::<f64>() / shares.len() as f64).round() as u8)
        };
        axis.runs(&shares).zip(axis.runs(&is_on[name])).map(cell).collect()
    };
    // Rows with one label would be drawn on each other.
    let mut taken = HashSet::new();
    let unique = |&(g, _): &(usize, usize)| {
        let name = label(&scenario.thermal_units[g].name);
        if !name.is_empty() && taken.insert(name.clone()) { name } else { format!("{name} (unit {})", g + 1) }
    };
    let gap = u8::from(units.len() <= SMALL_FLEET && scenario.steps <= 100);
    let map = json!({
        "type": "heatmap", "y": units.iter().map(unique).collect::<Vec<_>>(), "z": units.iter().map(row).collect::<Vec<_>>(),
        "zmin": 0, "zmax": 100, "colorscale": [[0, "#bfdcee"], [1, "#1b3f73"]], "xgap": gap, "ygap": gap,
        "colorbar": {"ticksuffix": "%", "thickness": 12, "outlinewidth": 0},
        "hoverongaps": false, "hovertemplate": format!("%{{y}}<br>{}: %{{z}}%<extra></extra>", axis.hover()),
    });
    let y = json!({"type": "category", "autorange": "reversed", "showgrid": false});
    let layout = json!({"xaxis": axis.layout(), "yaxis": y, "showlegend": false});
    markup::section(
        "Commitment",
        [note(words), figure(vec![merged([map, axis.positions()])], layout, (110 + 17 * units.len()).clamp(180, 760))],
    )
}
