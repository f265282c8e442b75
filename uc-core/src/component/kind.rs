//! The trait, and the same for code that does not know the type of the entries.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use uc_data::Findings;
use uc_formats::entry::Entry;
use uc_formats::output::Node;

use super::{Audit, Builder, Checker, Description, Ended, Field, FileContext, Solved, Window};
use crate::instance::{ComponentKind, StoredList};
use crate::{Diagnostic, Model, Result, Scenario, Schedule};

/// One entry of a kind of component, such as one battery. The built-in kinds implement it too.
///
/// Put entries in a scenario with [`Scenario::add`], or have them read from files with
/// [`ReadOptions::component`](crate::ReadOptions::component).
#[allow(unused_variables, reason = "the defaults do nothing, and the names document the arguments")]
pub trait Component: Clone + Debug + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe + 'static {
    /// Its section, its noun and its tables of results.
    const DESCRIPTION: Description;

    /// An entry with the default of every key.
    fn blank(name: &str) -> Self;

    /// Its name, which is unique in its section.
    fn name(&self) -> &str;

    /// Each key, with the field that holds its value.
    fn fields(&mut self) -> Vec<Field<'_>>;

    /// Reads its [custom](Field::custom) keys, after the others.
    fn read_custom(&mut self, entry: &mut Entry<'_>, file: FileContext) {}

    /// The value of a custom key, unless it is to be left out.
    fn write_custom(&self, key: &str, file: FileContext) -> Option<Node<'_>> {
        None
    }

    /// Reports what is wrong between its keys. Each value's own length, domain and reference are already checked.
    fn check(&self, checker: &mut Checker<'_>) {}

    /// Puts sound entries in their plain form, and warns of what that changes. The scenario lacks them meanwhile.
    /// A second pass must change nothing.
    fn repair(all: &mut Vec<Self>, scenario: &Scenario, findings: &mut Findings) {}

    /// A demand on this entry that no schedule can meet. It spares the solve, and explains the infeasibility.
    fn contradiction(&self, scenario: &Scenario) -> Option<Diagnostic> {
        None
    }

    /// Adds the variables, rows and costs of one scenario's entries, as if there were no other scenario.
    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()>;

    /// Adds the rows that need other kinds, after every kind's [`build`](Self::build).
    fn link(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        Ok(())
    }

    /// Fills the tables that are no plain values of the model. Returns the scenario's cost that the builder has
    /// not recorded: that of overflow, or all of it if the kind [weighs its costs](Description::weighing_its_costs).
    fn report(all: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        Ok(0.0)
    }

    /// Fills the [derived](super::Output::derived) tables from the others, and from the prices if there are any.
    fn derive(all: &[Self], scenario: &Scenario, schedule: &mut Schedule) {}

    /// Checks its results against its rules, and says what they inject and cost. Revenues follow from the same.
    fn validate(&self, audit: &mut Audit<'_>);

    /// Checks what depends on other kinds, such as flows, after every entry's [`validate`](Self::validate).
    fn validate_links(all: &[Self], audit: &mut Audit<'_>) {}

    /// Cuts whatever is no series to these steps of the scenario. Its series are cut afterwards.
    fn slice(&mut self, steps: &Range<usize>, whole: &Scenario) {}

    /// Starts from the state in which an earlier window or market left it.
    fn carry_over(&mut self, ended: &Ended<'_, Self>) {}

    /// Adapts itself to the rest of a rolling horizon, after [`carry_over`](Self::carry_over). This is where a total is shared.
    fn enter_window(&mut self, window: &Window<'_, Self>) {}

    /// How many earlier steps depend on a step's decisions. A window then begins with so many steps of the one before.
    fn steps_looked_back(&self, scenario: &Scenario) -> usize {
        0
    }

    /// Whether its share of the horizon can make a first window infeasible, though the whole horizon is not.
    fn narrows_windows(&self) -> bool {
        false
    }
}

/// The entries of one kind.
pub(crate) trait List {
    fn kind(&self) -> ComponentKind;
    fn len(&self) -> usize;
    fn name(&self, nth: usize) -> &str;
    fn fields(&mut self, nth: usize) -> Vec<Field<'_>>;
    fn push_blank(&mut self, name: &str);
    /// Removes the last entry if it has only defaults.
    fn pop_blank(&mut self);
    /// Puts the entries in the order of these positions.
    fn sort_as(&mut self, positions: &HashMap<String, usize>);
    /// A list of one entry, whose fields can then be looked at.
    fn copy_of(&self, nth: usize) -> Box<dyn List>;
    fn read_custom(&mut self, nth: usize, entry: &mut Entry<'_>, file: FileContext);
    fn write_custom(&self, nth: usize, key: &str, file: FileContext) -> Option<Node<'_>>;
    fn check(&self, nth: usize, checker: &mut Checker<'_>);
    fn validate(&self, nth: usize, audit: &mut Audit<'_>);
}

impl<C: Component> List for Vec<C> {
    fn kind(&self) -> ComponentKind {
        ComponentKind::of::<C>()
    }

    fn len(&self) -> usize {
        Vec::len(self)
    }

    fn name(&self, nth: usize) -> &str {
        self[nth].name()
    }

    fn fields(&mut self, nth: usize) -> Vec<Field<'_>> {
        self[nth].fields()
    }

    fn push_blank(&mut self, name: &str) {
        self.push(C::blank(name));
    }

    fn pop_blank(&mut self) {
        self.pop_if(|last| *last == C::blank(last.name()));
    }

    fn sort_as(&mut self, positions: &HashMap<String, usize>) {
        self.sort_by_key(|entry| positions.get(entry.name()).copied());
    }

    fn copy_of(&self, nth: usize) -> Box<dyn List> {
        Box::new(vec![self[nth].clone()])
    }

    fn read_custom(&mut self, nth: usize, entry: &mut Entry<'_>, file: FileContext) {
        self[nth].read_custom(entry, file);
    }

    fn write_custom(&self, nth: usize, key: &str, file: FileContext) -> Option<Node<'_>> {
        self[nth].write_custom(key, file)
    }

    fn check(&self, nth: usize, checker: &mut Checker<'_>) {
        self[nth].check(checker);
    }

    fn validate(&self, nth: usize, audit: &mut Audit<'_>) {
        self[nth].validate(audit);
    }
}

/// What a kind does to all its entries in a scenario.
pub(crate) trait Behaviour: Send + Sync + RefUnwindSafe {
    fn new_list(&self) -> Box<dyn List>;
    fn list_in<'a>(&self, scenario: &'a Scenario) -> &'a dyn List;
    fn list_in_mut<'a>(&self, scenario: &'a mut Scenario) -> &'a mut dyn List;
    fn repair(&self, scenario: &mut Scenario, findings: &mut Findings);
    fn contradictions(&self, scenario: &Scenario) -> Vec<Diagnostic>;
    fn build(&self, model: &mut Model, builder: &mut Builder<'_>) -> Result<()>;
    fn link(&self, model: &mut Model, builder: &mut Builder<'_>) -> Result<()>;
    fn report(&self, solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64>;
    fn derive(&self, scenario: &Scenario, schedule: &mut Schedule);
    fn validate_links(&self, audit: &mut Audit<'_>);
    fn slice(&self, scenario: &mut Scenario, steps: &Range<usize>);
    /// Starts each entry that `before` has too from where the first `steps` of that solve end.
    fn carry_over(&self, scenario: &mut Scenario, before: &Scenario, schedule: &Schedule, steps: usize);
    fn enter_window(&self, scenario: &mut Scenario, whole: &Scenario, steps: &Range<usize>, so_far: Option<&Schedule>);
    fn steps_looked_back(&self, scenario: &Scenario) -> usize;
    fn narrows_windows(&self, scenario: &Scenario) -> bool;
}

struct Entries<C>(PhantomData<fn() -> C>);

impl<C: Component> Entries<C> {
    const NONE: &Vec<C> = &Vec::new();

    /// Changes the entries while the rest of their scenario is in view.
    fn change(scenario: &mut Scenario, change: impl FnOnce(&mut Vec<C>, &Scenario)) {
        let mut all = std::mem::take(scenario.list_mut());
        change(&mut all, scenario);
        *scenario.list_mut() = all;
    }

    /// Each entry of the scenario with the one of the same name in another.
    fn paired<'a>(scenario: &'a mut Scenario, other: &'a Scenario) -> impl Iterator<Item = (&'a mut C, &'a C)> {
        let by_name: HashMap<&str, &C> = other.list::<C>().iter().map(|entry| (entry.name(), entry)).collect();
        scenario
            .list_mut::<C>()
            .iter_mut()
            .filter_map(move |entry| by_name.get(entry.name()).copied().map(|twin| (entry, twin)))
    }
}

impl<C: Component> Behaviour for Entries<C> {
    fn new_list(&self) -> Box<dyn List> {
        Box::new(Vec::<C>::new())
    }

    fn list_in<'a>(&self, scenario: &'a Scenario) -> &'a dyn List {
        scenario.stored(TypeId::of::<Vec<C>>()).and_then(|list| list.downcast_ref::<Vec<C>>()).unwrap_or(Self::NONE)
    }

    fn list_in_mut<'a>(&self, scenario: &'a mut Scenario) -> &'a mut dyn List {
        scenario.list_mut::<C>()
    }

    fn repair(&self, scenario: &mut Scenario, findings: &mut Findings) {
        Self::change(scenario, |all, rest| C::repair(all, rest, findings));
    }

    fn contradictions(&self, scenario: &Scenario) -> Vec<Diagnostic> {
        scenario.list::<C>().iter().filter_map(|entry| entry.contradiction(scenario)).collect()
    }

    fn build(&self, model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        C::build(builder.scenario.list(), model, builder)
    }

    fn link(&self, model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        C::link(builder.scenario.list(), model, builder)
    }

    fn report(&self, solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        C::report(solved.scenario.list(), solved, schedule)
    }

    fn derive(&self, scenario: &Scenario, schedule: &mut Schedule) {
        C::derive(scenario.list(), scenario, schedule);
    }

    fn validate_links(&self, audit: &mut Audit<'_>) {
        C::validate_links(audit.scenario.list(), audit);
    }

    fn slice(&self, scenario: &mut Scenario, steps: &Range<usize>) {
        Self::change(scenario, |all, rest| all.iter_mut().for_each(|entry| entry.slice(steps, rest)));
    }

    fn carry_over(&self, scenario: &mut Scenario, before: &Scenario, schedule: &Schedule, steps: usize) {
        let step_minutes = [before.step_minutes, scenario.step_minutes];
        for (entry, before) in Self::paired(scenario, before) {
            entry.carry_over(&Ended { before, steps, step_minutes, name: before.name(), schedule });
        }
    }

    fn enter_window(&self, scenario: &mut Scenario, whole: &Scenario, steps: &Range<usize>, so_far: Option<&Schedule>) {
        for (entry, uncut) in Self::paired(scenario, whole) {
            entry.enter_window(&Window { uncut, whole, steps: steps.clone(), name: uncut.name(), so_far });
        }
    }

    fn steps_looked_back(&self, scenario: &Scenario) -> usize {
        scenario.list::<C>().iter().map(|entry| entry.steps_looked_back(scenario)).max().unwrap_or(0)
    }

    fn narrows_windows(&self, scenario: &Scenario) -> bool {
        scenario.list::<C>().iter().any(C::narrows_windows)
    }
}

/// What a [`ComponentKind`] holds.
struct Implementation {
    description: &'static Description,
    behaviour: &'static dyn Behaviour,
}

impl ComponentKind {
    pub(crate) const fn of<C: Component>() -> Self {
        let behaviour =
            const { &Implementation { description: const { &C::DESCRIPTION }, behaviour: &Entries::<C>(PhantomData) } };
        Self { list_type: TypeId::of::<Vec<C>>, behaviour }
    }

    pub(crate) fn behaviour(self) -> &'static dyn Behaviour {
        self.implementation().behaviour
    }

    fn implementation(self) -> &'static Implementation {
        (self.behaviour as &dyn Any).downcast_ref().expect("`of` is the only constructor")
    }
}

impl std::ops::Deref for ComponentKind {
    type Target = Description;

    fn deref(&self) -> &Description {
        self.implementation().description
    }
}

impl Scenario {
    /// Its entries of any kind: `scenario.list::<Link>()`.
    pub fn list<C: Component>(&self) -> &[C] {
        self.entries()
    }

    /// Those entries, open to change.
    pub fn list_mut<C: Component>(&mut self) -> &mut Vec<C> {
        let list = self.stored_mut(ComponentKind::of::<C>(), || Box::new(Vec::<C>::new()) as Box<dyn StoredList>);
        list.downcast_mut().expect("a kind's list holds its own type")
    }
}
