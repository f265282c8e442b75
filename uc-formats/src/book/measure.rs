//! The units in the names of columns.

/// 1 MMBtu in MWh, with the International Table's Btu.
const MWH_PER_MMBTU: f64 = 0.293_071_070_172_222;

/// The spellings of each unit in lower case, its quantity, and its size in that quantity's first unit.
const UNITS: &[(&str, &str, f64)] = &[
    ("mw mva", "power", 1.0),
    ("w", "power", 1e-6),
    ("kw kva", "power", 1e-3),
    ("gw", "power", 1e3),
    ("mwh", "energy", 1.0),
    ("wh", "energy", 1e-6),
    ("kwh", "energy", 1e-3),
    ("gwh", "energy", 1e3),
    ("twh", "energy", 1e6),
    ("mmbtu dth", "heat", 1.0),
    ("btu", "heat", 1e-6),
    ("therm", "heat", 0.1),
    ("gj", "heat", 1.0 / (3.6 * MWH_PER_MMBTU)),
    ("mj", "heat", 1e-3 / (3.6 * MWH_PER_MMBTU)),
    ("kj", "heat", 1e-6 / (3.6 * MWH_PER_MMBTU)),
    ("min minute minutes", "time", 1.0),
    ("s sec", "time", 1.0 / 60.0),
    ("h hr hrs hour hours", "time", 60.0),
    ("d day days", "time", 1440.0),
    ("$ usd us$", "money", 1.0),
    ("¢ ct cent cents", "money", 0.01),
    ("k$ $k kusd", "money", 1e3),
    ("m$ $m musd", "money", 1e6),
    ("t tonne tonnes tco2", "mass", 1.0),
    ("g", "mass", 1e-6),
    ("kg kgco2", "mass", 1e-3),
    ("lb lbs", "mass", 0.453_592_37e-3),
    ("kt", "mass", 1e3),
    ("rad", "angle", 1.0),
    ("deg degrees °", "angle", std::f64::consts::PI / 180.0),
    ("p.u. p.u pu share fraction -", "share", 1.0),
    ("% percent", "share", 0.01),
];

fn unit(word: &str) -> Option<(&'static str, f64)> {
    UNITS.iter().find(|unit| unit.0.split(' ').any(|spelling| spelling == word)).map(|unit| (unit.1, unit.2))
}

/// The name and the unit in `Maximum (MW)`, `Maximum [MW]`, `Cost $/MWh` or `maximum_kw`.
pub fn split(title: &str) -> (&str, Option<&str>) {
    let title = title.trim();
    if let Some((name, unit)) = title.strip_suffix([')', ']', '）']).and_then(|rest| rest.rsplit_once(['(', '[', '（']))
    {
        return (name.trim_end(), Some(unit.trim()));
    }
    // Single letters and short words end too many names to be taken for units here.
    let is_unit = |word: &str| {
        let parts: Vec<_> = word.to_lowercase().split('/').map(unit).collect();
        match parts[..] {
            [Some((quantity, _))] => word == "%" || word.len() > 1 && ["power", "energy"].contains(&quantity),
            _ => parts.iter().all(Option::is_some),
        }
    };
    match title.rsplit_once([' ', '_']) {
        Some((name, unit)) if is_unit(unit) => (name.trim_end_matches([' ', ',']), Some(unit)),
        _ => (title, None),
    }
}

/// Whether each part of it is a unit that is known here.
pub fn is_known(given: &str) -> bool {
    given.to_lowercase().split('/').all(|part| unit(part.trim()).is_some())
}

/// What a number in the `given` unit is multiplied by to be in the `wanted` one, if both measure the same thing.
///
/// Fuel may be given in MWh, but electricity never in MMBtu: a price per MMBtu is a fuel's, and no cost per MWh.
pub fn factor(given: &str, wanted: &str) -> Option<f64> {
    let parts = |unit: &str| -> Vec<String> {
        let plain = unit.to_lowercase().replace(" per ", "/").replace(' ', "").replace('²', "^2");
        plain.split('/').map(str::to_owned).collect()
    };
    let (given, wanted) = (parts(given), parts(wanted));
    let ratio = |given: &String, wanted: &String| match (unit(given), unit(wanted)) {
        _ if given == wanted => Some(1.0),
        (Some((one, size)), Some((other, wanted_size))) if one == other => Some(size / wanted_size),
        (Some(("energy", size)), Some(("heat", wanted_size))) => Some(size / MWH_PER_MMBTU / wanted_size),
        _ => None,
    };
    let mut ratios = given.iter().zip(&wanted).map(|(given, wanted)| ratio(given, wanted));
    let first = ratios.next().flatten().filter(|_| given.len() == wanted.len())?;
    ratios.try_fold(first, |product, ratio| Some(product / ratio?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_converted_or_refused() {
        for (given, wanted, expected) in [
            ("kW", "MW", 0.001),
            ("$ / kWh", "$/MWh", 1000.0),
            ("ct/kWh", "$/MWh", 10.0),
            ("MW/h", "MW/min", 1.0 / 60.0),
            ("Btu/kWh", "MMBtu/MWh", 0.001),
            ("$/GJ", "$/MMBtu", 1.055_055_852_62),
            ("$/MWh", "$/MMBtu", 0.293_071_070_17),
            ("lb/MMBtu", "t/MMBtu", 0.000_453_592_37),
            ("%", "p.u.", 0.01),
        ] {
            assert!((factor(given, wanted).unwrap() / expected - 1.0).abs() < 1e-10, "{given}");
        }
        for (given, wanted) in [("$/MMBtu", "$/MWh"), ("MWh", "MW"), ("%/min", "MW/min"), ("$/MW", "$"), ("€", "$")] {
            assert_eq!(factor(given, wanted), None, "{given}");
        }
    }
}
