//! MATPOWER holds every reference bus at its angle. Where an island has several, that limits the flows between them.

use std::collections::{HashMap, VecDeque};

use uc_data::{Findings, Interface, Line};

use super::tables::{Case, bus};
use crate::import::HARD;
use crate::{Draft, Result};

/// Adds an interface along a path from an island's first reference bus to each of its others.
pub fn hold(case: &Case, scenario: &mut Draft, findings: &mut Findings) -> Result<()> {
    let mut references = Vec::new();
    for row in case.buses.rows().filter(|row| row.cells()[bus::TYPE - 1] == bus::REFERENCE) {
        references.push((row.whole(bus::NUMBER)?.to_string(), row));
    }
    if references.len() < 2 {
        return Ok(());
    }
    let mut neighbours: HashMap<&str, Vec<(&str, &Line)>> = HashMap::new();
    for line in scenario.lines.iter().filter(|line| line.in_service[0]) {
        neighbours.entry(&line.source).or_default().push((&line.target, line));
        neighbours.entry(&line.target).or_default().push((&line.source, line));
    }
    // For each bus that is reached, its island's first reference, and the bus and the line that it is reached from.
    let (mut reached, mut interfaces) = (HashMap::new(), Vec::new());
    for (nth, (name, row)) in references.iter().enumerate() {
        let Some(&(first, _)) = reached.get(&**name) else {
            reached.insert(&**name, (nth, None));
            let mut unexplored = VecDeque::from([&**name]);
            while let Some(near) = unexplored.pop_front() {
                for &(far, line) in neighbours.get(near).into_iter().flatten() {
                    reached.entry(far).or_insert_with(|| {
                        unexplored.push_back(far);
                        (nth, Some((near, line)))
                    });
                }
            }
            continue;
        };
        let (first_name, first_row) = &references[first];
        let (mut at, mut path) = (&**name, Vec::new());
        while let Some((near, line)) = reached[at].1 {
            path.push((line, if line.source == near { 1.0 } else { -1.0 }));
            at = near;
        }
        let fall = (first_row.get(bus::ANGLE)? - row.get(bus::ANGLE)?).to_radians();
        interfaces.push(fix_angle(format!("angle from bus {first_name} to bus {name}"), &path, fall));
        let message = format!("bus {name} is a reference bus, as is bus {first_name} in the same island");
        row.note(|place| findings.warn(place, message, "both angles are fixed, as in MATPOWER"));
    }
    interfaces.into_iter().for_each(|interface| scenario.interfaces.push(interface));
    Ok(())
}

/// The angle across a line is flow / susceptance + shift. The sum is scaled to MW on the path's weakest line.
fn fix_angle(name: String, path: &[(&Line, f64)], radians: f64) -> Interface {
    let scale = path.iter().map(|(line, _)| line.susceptance.abs()).fold(f64::INFINITY, f64::min);
    let members: Vec<_> = path.iter().map(|(line, sign)| (&*line.name, sign * scale / line.susceptance)).collect();
    let shift: f64 = path.iter().map(|(line, sign)| sign * line.phase_shift).sum();
    let mut interface = Interface::new(name, &members);
    interface.lower_limit = (scale * (radians - shift)).into();
    (interface.upper_limit, interface.penalty) = (interface.lower_limit.clone(), HARD.into());
    interface
}
