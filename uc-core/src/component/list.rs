//! The entries of one kind, for code that does not know their type.

use std::any::Any;
use std::collections::HashMap;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{Audit, Builder, Checker, Component, ComponentKind, Ended, Field};
use crate::instance::positions;
use crate::{Model, Result, Scenario, Schedule};

pub(crate) trait List: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn kind(&self) -> ComponentKind;
    fn len(&self) -> usize;
    fn name(&self, nth: usize) -> &str;
    fn fields(&mut self, nth: usize) -> Vec<Field<'_>>;
    fn push_blank(&mut self, name: &str);
    /// Removes the last entry if it has only defaults.
    fn pop_blank(&mut self);
    /// Puts the entries in the order of these positions.
    fn sort_as(&mut self, positions: &HashMap<String, usize>);
    fn copy(&self) -> Box<dyn List>;
    /// A list of one entry, whose fields can then be looked at.
    fn copy_of(&self, nth: usize) -> Box<dyn List>;
    fn equals(&self, other: &dyn List) -> bool;
    fn check(&self, nth: usize, checker: &mut Checker<'_>);
    fn build(&self, model: &mut Model, builder: &mut Builder<'_>) -> Result<()>;
    fn validate(&self, nth: usize, audit: &mut Audit<'_>);
    /// Starts each entry that `before` has too from where its first `steps` end. `minutes` are in a step of its own.
    fn carry_over(&mut self, minutes: usize, before: &Scenario, schedule: &Schedule, steps: usize);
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

    fn copy(&self) -> Box<dyn List> {
        Box::new(self.clone())
    }

    fn copy_of(&self, nth: usize) -> Box<dyn List> {
        Box::new(vec![self[nth].clone()])
    }

    fn equals(&self, other: &dyn List) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn check(&self, nth: usize, checker: &mut Checker<'_>) {
        self[nth].check(checker);
    }

    fn build(&self, model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        C::build(self, model, builder)
    }

    fn validate(&self, nth: usize, audit: &mut Audit<'_>) {
        self[nth].validate(audit);
    }

    fn carry_over(&mut self, minutes: usize, before: &Scenario, schedule: &Schedule, steps: usize) {
        let (earlier, step_minutes) = (before.list::<C>(), [before.step_minutes, minutes]);
        let position = positions(earlier);
        for entry in self {
            if let Some(&nth) = position.get(entry.name()) {
                entry.carry_over(&Ended { before: &earlier[nth], steps, step_minutes, schedule });
            }
        }
    }
}

impl Clone for Box<dyn List> {
    fn clone(&self) -> Self {
        self.copy()
    }
}
