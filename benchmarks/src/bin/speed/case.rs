use std::path::PathBuf;

use uc_benchmarks::{has_corpus, in_corpus, instance_path};
use uc_core::{Benchmarks, Result};

use crate::MOST_RATIO;

pub const GROUPS: [&str; 6] = ["fleets", "grids", "scale", "limits", "others", "corpus"];

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// A proven gap of 0.1%.
    Proof,
    /// A secure schedule near the best known cost, or any if none is known.
    Secure,
    /// To end on time.
    Limit,
}

pub struct Case {
    pub name: String,
    pub aim: Aim,
    pub limit: f64,
    pub solver: Option<&'static str>,
    /// The baseline gets this many times our time.
    pub shown_ratio: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Reference {
    pub cost: f64,
    /// Whether it is the cost of a schedule for our problem, rather than for UnitCommitment.jl's.
    pub is_refereed: bool,
}

/// Any other word is an instance's name or file.
pub fn of_group(group: &str) -> Vec<Case> {
    let case = |name: &str, aim: Aim, limit: f64, shown_ratio: Option<f64>| {
        let name = if name.starts_with("case") { format!("matpower/{name}/2017-02-01") } else { name.to_owned() };
        Case { name, aim, limit, solver: None, shown_ratio }
    };
    let proofs =
        |names: &[&str], shown: f64| names.iter().map(|name| case(name, Aim::Proof, 600.0, Some(shown))).collect();
    match group {
        "fleets" => proofs(
            &[
                "case118",
                "case300",
                "tejada19/UC_24h_214g",
                "tejada19/UC_24h_1888g",
                "tejada19/UC_168h_199g",
                "pglib-uc/ca/2014-09-01_reserves_3",
                "pglib-uc/ferc/2015-01-01_lw",
            ],
            MOST_RATIO,
        ),
        "grids" => [
            ("case1354pegase", 60.0),
            ("case2383wp", 60.0),
            ("case1888rte", 120.0),
            ("case3375wp", 240.0),
            ("case6515rte", 600.0),
        ]
        .map(|(name, limit)| case(name, Aim::Secure, limit, Some(10.0)))
        .into(),
        "scale" => {
            vec![case("case13659pegase", Aim::Proof, 600.0, None), case("case9241pegase", Aim::Secure, 600.0, None)]
        }
        "limits" => {
            let limits = [("case9241pegase", 5.0), ("case9241pegase", 60.0), ("case1888rte", 30.0)];
            let on_cbc = Case { solver: Some("cbc"), ..case("pglib-uc/rts_gmlc/2020-01-27", Aim::Limit, 20.0, None) };
            limits
                .map(|(name, limit)| case(name, Aim::Limit, limit, None))
                .into_iter()
                .chain(cfg!(feature = "cbc").then_some(on_cbc))
                .collect()
        }
        "others" => proofs(
            &[
                "or-lib/10_0_1_w",
                "or-lib/20_0_1_w",
                "or-lib/50_0_2_w",
                "or-lib/100_0_1_w",
                "or-lib/200_0_3_w",
                "pglib-uc/rts_gmlc/2020-06-09",
                "pglib-uc/rts_gmlc/2020-07-06",
                "tejada19/UC_168h_36g",
                "pglib-uc/ca/Scenario400_reserves_3",
                "pglib-uc/ferc/2015-07-01_hw",
                "case89pegase",
                "case1951rte",
            ],
            2.0,
        ),
        name => proofs(&[name], MOST_RATIO),
    }
}

impl Case {
    pub fn path(&self) -> Result<PathBuf> {
        match PathBuf::from(&self.name) {
            path if path.is_file() => Ok(path),
            _ if has_corpus() => Ok(instance_path(&self.name)),
            _ => Benchmarks::from_env().locate(&self.name),
        }
    }

    pub fn reference(&self) -> Option<Reference> {
        let read = |column: usize, is_refereed: bool| Some(Reference { cost: self.recorded(column)?, is_refereed });
        read(1, true).or_else(|| read(2, false))
    }

    /// What UnitCommitment.jl took on Gurobi.
    pub fn published_seconds(&self) -> Option<f64> {
        self.recorded(3)
    }

    /// Its figure in the corpus's table, in this column after its name.
    fn recorded(&self, column: usize) -> Option<f64> {
        let table = std::fs::read_to_string(has_corpus().then(|| in_corpus("reference.csv"))?).ok()?;
        let row = table.lines().find_map(|line| line.strip_prefix(&self.name)?.strip_prefix(','))?;
        row.split(',').nth(column)?.parse().ok()
    }

    /// The cost at which a secure schedule is good enough.
    pub fn target(&self) -> Option<f64> {
        let near = |best: Reference| best.cost * if best.is_refereed { 1.005 } else { 1.01 };
        (self.aim == Aim::Secure).then(|| self.reference().map_or(f64::MAX, near))
    }
}
