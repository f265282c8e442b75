//! Writes the linking rows over ports, and gives each block and each lone column its terms in those.

use std::collections::{BTreeMap, HashMap};

use uc_model::Model;
use uc_model::backend::Problem;

use super::draft::Draft;
use super::partition::{LONE, SHARED};
use super::parts::{Interval, span};
use super::subproblem::{Entry, Leftovers};
use super::{Definition, Group, LinkingRow, Slot, Structure, Subproblem, identical, lone, scales, subproblem};
use crate::settings::multiplier::NEGLIGIBLE;
use crate::structure::partition::Partition;
use crate::{BlockReport, Layout, Port, Result, Tools};

pub fn assemble(
    problem: Problem<'_>,
    layout: &Layout,
    partition: Partition,
    recognised: Vec<(Subproblem, Leftovers)>,
    is_exact: bool,
) -> Result<Structure> {
    let Partition { owners, positions, blocks: members, linking_rows, .. } = partition;
    let (mut blocks, leftovers): (Vec<Subproblem>, Vec<Leftovers>) = recognised.into_iter().unzip();
    let (columns, local_rows): (Vec<_>, Vec<_>) =
        members.into_iter().map(|member| (member.columns, member.rows)).unzip();
    blocks.iter_mut().zip(columns).for_each(|(block, columns)| block.columns = columns);
    let mut draft = Draft::new(problem, owners, positions, blocks);
    leftovers.iter().flat_map(|left| &left.columns).for_each(|&column| draft.owners[column] = LONE);
    for (total, parts) in leftovers.iter().flat_map(|left| &left.sums) {
        draft.sums.insert(*total, parts);
        draft.add_cost(*total, problem.cost(*total));
    }

    let mut is_definition = vec![false; problem.row_count()];
    let definitions = draft.add_group_ports(layout, &mut is_definition, is_exact);
    let first_prices: HashMap<usize, f64> = layout.linking_rows.iter().copied().collect();
    for &row in linking_rows.iter().chain(leftovers.iter().flat_map(|left| &left.rows)) {
        if !is_definition[row] {
            draft.add_row(row, first_prices.get(&row).copied().unwrap_or(0.0));
        }
    }
    for &column in leftovers.iter().flat_map(|left| &left.bounds) {
        let (port, bounds) = (draft.add_own_port(), (problem.lower()[column], problem.upper()[column]));
        draft.supply(column, port, 1.0);
        draft.add_sides(None, &[(port, 1.0)], bounds, 0.0);
    }
    draft.finish(layout, definitions, &local_rows)
}

impl<'a> Draft<'a> {
    fn new(problem: Problem<'a>, owners: Vec<u32>, positions: Vec<u32>, blocks: Vec<Subproblem>) -> Self {
        Self {
            problem,
            owners,
            positions,
            block_ports: vec![Vec::new(); blocks.len()],
            blocks,
            slots: Vec::new(),
            offsets: Vec::new(),
            lone_terms: Vec::new(),
            lone_costs: HashMap::new(),
            sums: HashMap::new(),
            links: Vec::new(),
            rows: Vec::new(),
            constant: problem.offset(),
        }
    }

    /// From here on, a port's column has its port as its position. The definitions have it in place of their links.
    fn add_group_ports(
        &mut self,
        layout: &Layout,
        is_definition: &mut [bool],
        keeps_definitions: bool,
    ) -> Vec<Definition> {
        let (problem, mut definitions) = (self.problem, Vec::new());
        let columns: Vec<usize> = (0..self.owners.len()).filter(|&column| self.owners[column] == SHARED).collect();
        (0..).zip(&columns).for_each(|(port, &column)| self.positions[column] = port);
        self.slots.resize(columns.len(), Slot { links: (0, 0), group: 0, member: 0, is_lone: false });
        self.offsets.resize(columns.len(), 0.0);
        for (group, members) in (0..).zip(&layout.groups) {
            for (member, port) in (0..).zip(&members.ports) {
                self.slots[self.positions[port.column] as usize] =
                    Slot { links: (0, 0), group, member, is_lone: false };
            }
        }

        for (port, &column) in (0..).zip(&columns) {
            let slot = self.slots[port as usize];
            let Port { definition, .. } = layout.groups[slot.group as usize].ports[slot.member as usize];
            let Some((row, pivot)) = definition.and_then(|row| Some((row, self.own_coefficient(row, column)?))) else {
                self.lone_terms.push((column as u32, port, 1.0));
                continue;
            };
            let (cost, bounds) = (problem.cost(column), (problem.lower()[column], problem.upper()[column]));
            is_definition[row] = true;
            self.offsets[port as usize] = problem.row_bounds(row).0 / pivot;
            self.constant += cost * self.offsets[port as usize];
            for (other, coefficient) in problem.row_terms(row).filter(|term| term.0 != column) {
                self.supply(other, port, -coefficient / pivot);
                self.add_cost(other, -cost * coefficient / pivot);
            }
            self.add_sides(None, &[(port, 1.0)], bounds, 0.0);
            let slot = Slot { links: (port, 0), ..slot };
            definitions.extend(keeps_definitions.then_some(Definition { row, slot, factor: -1.0 / pivot, cost }));
        }
        for (group, members) in (0..).zip(&layout.groups) {
            for (member, (terms, constant)) in (members.ports.len() as u32..).zip(&members.forms) {
                let port = self.add_own_port();
                self.slots[port as usize] = Slot { links: (0, 0), group, member, is_lone: false };
                self.offsets[port as usize] = *constant;
                terms.iter().for_each(|&(column, factor)| self.supply(column, port, factor));
            }
        }
        definitions
    }

    /// The column's coefficient, if the row is an equation in it and in no other port.
    fn own_coefficient(&self, row: usize, column: usize) -> Option<f64> {
        let (lower, upper) = self.problem.row_bounds(row);
        let mut ports = self.problem.row_terms(row).filter(|term| self.owners[term.0] == SHARED);
        let (only, coefficient) = ports.next()?;
        (lower == upper && only == column && ports.next().is_none()).then_some(coefficient)
    }

    fn add_cost(&mut self, column: usize, cost: f64) {
        if let Some(&parts) = self.sums.get(&column) {
            return parts.iter().for_each(|&part| self.add_cost(part, cost));
        }
        match self.blocks.get_mut(self.owners[column] as usize) {
            _ if cost == 0.0 => {}
            Some(block) => block.costs[self.positions[column] as usize] += cost,
            None => *self.lone_costs.entry(column).or_default() += cost,
        }
    }

    /// A port's terms must come together.
    fn supply(&mut self, column: usize, port: u32, factor: f64) {
        if let Some(&parts) = self.sums.get(&column) {
            return parts.iter().for_each(|&part| self.supply(part, port, factor));
        }
        let owner = self.owners[column] as usize;
        let Some(ports) = self.block_ports.get_mut(owner) else {
            return self.lone_terms.push((column as u32, port, factor));
        };
        if ports.last() != Some(&port) {
            ports.push(port);
        }
        let entry = Entry { position: self.positions[column], slot: ports.len() as u32 - 1, factor };
        self.blocks[owner].entries.push(entry);
    }

    fn add_own_port(&mut self) -> u32 {
        self.slots.push(Slot { links: (0, 0), group: u32::MAX, member: 0, is_lone: false });
        self.offsets.push(0.0);
        self.slots.len() as u32 - 1
    }

    fn add_row(&mut self, row: usize, first_price: f64) {
        let (terms, (mut lower, mut upper)) = (self.problem.row_terms(row), self.problem.row_bounds(row));
        // A side that the columns' bounds imply needs no price. An equation is kept whole, as one row.
        let (problem, is_equation) = (self.problem, lower == upper);
        let ends = terms.clone().map(|(column, a)| (a * problem.lower()[column], a * problem.upper()[column]));
        let (least, most) = ends.fold((0.0, 0.0), |(least, most), (a, b)| (least + a.min(b), most + a.max(b)));
        if least >= lower && !is_equation {
            lower = f64::NEG_INFINITY;
        }
        if most <= upper && !is_equation {
            upper = f64::INFINITY;
        }
        if lower.is_infinite() && upper.is_infinite() {
            return;
        }
        let (mut ports, mut defined) = (Vec::new(), None);
        for (column, coefficient) in terms {
            if self.owners[column] == SHARED {
                ports.push((self.positions[column], coefficient));
            } else {
                let port = *defined.get_or_insert_with(|| self.add_own_port());
                self.supply(column, port, coefficient);
            }
        }
        ports.extend(defined.map(|port| (port, 1.0)));
        self.add_sides(Some(row), &ports, (lower, upper), first_price);
    }

    fn add_sides(&mut self, row: Option<usize>, ports: &[(u32, f64)], (lower, upper): (f64, f64), first_price: f64) {
        let sides = [(1.0, lower), (-1.0, if lower == upper { f64::INFINITY } else { upper })];
        for (sign, limit) in sides.into_iter().filter(|side| side.1.is_finite()) {
            self.links.extend(ports.iter().map(|&(port, factor)| (port, self.rows.len() as u32, sign * factor)));
            self.rows.push(LinkingRow {
                source: row.map(|row| (row, sign)),
                demand: sign * limit,
                range: (if lower == upper { f64::NEG_INFINITY } else { 0.0 }, f64::INFINITY),
                first_price: sign * first_price,
                price_scale: 0.0,
                compliance: 0.0,
            });
        }
    }

    fn finish(
        mut self,
        layout: &Layout,
        mut definitions: Vec<Definition>,
        local_rows: &[Vec<u32>],
    ) -> Result<Structure> {
        self.sort_links();
        let mut groups: Vec<Group> = layout.groups.iter().map(Group::empty).collect();
        let (mut intervals, terms) = lone::read(&mut self, &mut groups)?;
        let cost_scale = scales::estimate(&mut self, layout, &mut groups, &mut intervals, &terms);

        let mut largest_factors = vec![BTreeMap::<u32, f64>::new(); groups.len()];
        for &(port, row, factor) in &self.links {
            self.rows[row as usize].demand -= factor * self.offsets[port as usize];
            if let Some(largest) = largest_factors.get_mut(self.slots[port as usize].group as usize) {
                largest.entry(row).and_modify(|most| *most = factor.abs().max(*most)).or_insert(factor.abs());
            }
        }
        groups.iter_mut().zip(largest_factors).for_each(|(group, rows)| group.rows = rows.into_iter().collect());
        for (slot, &offset) in self.slots.iter().zip(&self.offsets) {
            groups
                .get_mut(slot.group as usize)
                .into_iter()
                .for_each(|group| group.offsets[slot.member as usize] = offset);
        }
        definitions.iter_mut().for_each(|definition| definition.slot = self.slots[definition.slot.links.0 as usize]);
        self.give_blocks_their_slots(&terms);
        Ok(Structure {
            identical: identical::sets(self.problem, &self.blocks, local_rows, &self.positions),
            terms: terms
                .into_iter()
                .map(|(port, factor)| (Slot { is_lone: true, ..self.slots[port as usize] }, factor))
                .collect(),
            links: self.links.into_iter().map(|(_, row, factor)| (row, factor)).collect(),
            blocks: self.blocks,
            intervals,
            rows: self.rows,
            groups,
            definitions,
            constant: self.constant,
            negligible_cost: NEGLIGIBLE * cost_scale / layout.groups.len().max(1) as f64,
        })
    }

    /// By counting, since a network has many ports.
    fn sort_links(&mut self) {
        self.links.iter().for_each(|link| self.slots[link.0 as usize].links.1 += 1);
        let mut start = 0;
        for slot in &mut self.slots {
            (slot.links, start) = ((start, start), start + slot.links.1);
        }
        for link in self.links.clone() {
            let end = &mut self.slots[link.0 as usize].links.1;
            self.links[*end as usize] = link;
            *end += 1;
        }
    }

    fn give_blocks_their_slots(&mut self, lone_terms: &[(u32, f64)]) {
        let mut suppliers = vec![0_u32; self.rows.len()];
        let rows_of = |port: u32| &self.links[span(self.slots[port as usize].links)];
        for &port in self.block_ports.iter().flatten().chain(lone_terms.iter().map(|term| &term.0)) {
            rows_of(port).iter().for_each(|link| suppliers[link.1 as usize] += 1);
        }
        for (block, ports) in self.blocks.iter_mut().zip(&self.block_ports) {
            block.slots = ports.iter().map(|&port| self.slots[port as usize]).collect();
            let links = ports.iter().enumerate().filter(|(nth, _)| block.slots[*nth].group == u32::MAX);
            let links =
                links.flat_map(|(nth, &port)| rows_of(port).iter().map(move |link| (nth, link.2, link.1 as usize)));
            block.own_rows = links.filter(|link| suppliers[link.2] == 1).collect();
            block.is_constant = block.has_nothing_to_choose(self.problem);
            block.entries.shrink_to_fit();
            block.columns.shrink_to_fit();
        }
    }
}

impl Group {
    fn empty(layout: &crate::PortGroup) -> Self {
        let zeros = vec![0.0; layout.ports.len() + layout.forms.len()];
        Self {
            price_scale: layout.price_scale,
            offsets: zeros.clone(),
            compliances: zeros,
            least_compliance: 0.0,
            rows: Vec::new(),
            dormant: Vec::new(),
        }
    }
}

impl Structure {
    /// Reads the model for speed: each recognised block gets its own oracle, and the rows that it leaves are priced.
    pub fn read(model: &Model, layout: &Layout, tools: &Tools) -> Result<Self> {
        Self::new(model, layout, tools, false)
    }

    /// If it `is_exact`, no local row is priced, and every oracle minimises over its block's own points.
    pub(crate) fn new(model: &Model, layout: &Layout, tools: &Tools, is_exact: bool) -> Result<Self> {
        let partition = Partition::of(Problem::of(model), layout, is_exact);
        let recognised = subproblem::recognise_all(model, layout, &partition, tools, is_exact);
        assemble(Problem::of(model), layout, partition, recognised, is_exact)
    }

    /// How each block is solved: the layout's, in their order.
    pub fn reports(&self) -> impl Iterator<Item = &BlockReport> {
        self.blocks.iter().map(|block| &block.report)
    }

    /// How many rows have a price, apart from lazy ones.
    pub fn linking_rows(&self) -> usize {
        self.rows.len()
    }

    /// How many columns stand alone, apart from those that only cap a price or never move.
    pub fn lone_columns(&self) -> usize {
        self.intervals.len()
    }

    #[inline]
    pub(crate) fn links(&self, slot: Slot) -> &[(u32, f64)] {
        &self.links[span(slot.links)]
    }

    #[inline]
    pub(crate) fn terms_of(&self, interval: &Interval) -> &[(Slot, f64)] {
        &self.terms[span(interval.terms)]
    }
}
