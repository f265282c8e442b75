use std::process::{Command, Stdio};

use uc_benchmarks::{has_corpus, in_corpus, json_from};
use uc_core::Result;

use crate::case::Case;
use crate::run::Run;

pub struct Rival {
    pub seconds: f64,
    has_reached_aim: bool,
}

impl Rival {
    pub fn against(&self, ours: f64) -> String {
        let mark = if self.has_reached_aim { "" } else { ">" };
        format!("{:>9} {:>6}", format!("{mark}{:.1}", self.seconds), format!("{mark}{:.1}", self.seconds / ours))
    }
}

pub fn baseline(case: &Case, limit: f64) -> Result<Rival> {
    let rival = |seconds: f64, has_reached_aim: bool| {
        // A run that is cut short shows no more than its limit, however far it overran that.
        Rival { seconds: if has_reached_aim { seconds } else { seconds.min(limit) }, has_reached_aim }
    };
    if !has_corpus() {
        let run = Run::of(&Case { name: case.name.clone(), limit, ..*case }, true)?;
        return Ok(rival(run.seconds, run.has_reached_aim));
    }
    let mut command = Command::new("python3");
    let report = json_from(
        command.arg("-B").arg(in_corpus("tools/baseline.py")).arg(case.path()?).arg(format!("--limit={limit}")),
    );
    let cost = report["cost"].as_f64().filter(|_| report["feasible"] == true);
    let is_near = cost.zip(case.target()).is_some_and(|(cost, target)| cost <= target);
    Ok(rival(report["solver_s"].as_f64().unwrap_or(f64::NAN), report["finished"] == true || is_near))
}

/// `None` unless the corpus has the case in PGLib-UC's own format, and Python has Egret.
pub fn egret(case: &Case, limit: f64) -> Option<Rival> {
    let file = has_corpus().then(|| in_corpus(&format!("{}.json.gz", case.name))).filter(|file| file.is_file())?;
    let probe = Command::new("python3").args(["-B", "-c", "import egret"]).stderr(Stdio::null()).status();
    probe.ok()?.success().then_some(())?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/time_egret.py");
    let report = json_from(Command::new("python3").args(["-B", script]).arg(file).arg(limit.to_string()));
    Some(Rival { seconds: report["seconds"].as_f64()?, has_reached_aim: report["finished"] == true })
}
