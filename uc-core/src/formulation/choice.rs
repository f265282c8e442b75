//! Choosing the parts of a formulation, by type or by name.

use std::fmt;
use std::sync::Arc;

use super::{ShiftFactors, UcModel};
use crate::papers::*;
use crate::{Error, Formulation, Result};
use uc_data::text::quoted;

impl fmt::Debug for Formulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Formulation").field("transmission", &self.transmission).finish_non_exhaustive()
    }
}

impl std::str::FromStr for Formulation {
    type Err = Error;

    /// `default`, `upstream`, or the names of the ramping, the cost segments and the start-up costs with `/` between.
    fn from_str(text: &str) -> Result<Self> {
        match text.split('/').collect::<Vec<_>>()[..] {
            [preset] if preset.eq_ignore_ascii_case("default") => Ok(Self::default()),
            [preset] if preset.eq_ignore_ascii_case("upstream") => Ok(Self::upstream()),
            [ramping, segments, startups] => {
                Self::default().ramping_named(ramping)?.pwl_costs_named(segments)?.startup_costs_named(startups)
            }
            _ => Err(Error::Argument(format!(
                "no formulation is called {}; give default, upstream, or three names as in ArrCon2000/Gar1962/Matching",
                quoted(text)
            ))),
        }
    }
}

impl Default for Formulation {
    fn default() -> Self {
        Self {
            parts: Parts {
                ramping: Arc::new(PanGua2016),
                pwl_costs: Arc::new(PanGua2016),
                startup_costs: Arc::new(Matching),
            },
            transmission: ShiftFactors::default(),
            extensions: Vec::new(),
        }
    }
}

/// The parts of one kind that can be chosen by name.
type Catalogue<Part> = Vec<(&'static str, Arc<Part>)>;

macro_rules! catalogue {
    ($($paper:ident),*) => { vec![$((stringify!($paper), Arc::new($paper))),*] };
}

fn rampings() -> Catalogue<dyn Ramping> {
    catalogue![ArrCon2000, MorLatRam2013, DamKucRajAta2016, PanGua2016, WanHob2016]
}

fn pwl_costs() -> Catalogue<dyn PwlCosts> {
    catalogue![Gar1962, CarArr2006, KnuOstWat2018, PanGua2016]
}

fn startup_costs() -> Catalogue<dyn StartupCosts> {
    catalogue![MorLatRam2013, Matching]
}

fn names<Part: ?Sized>(catalogue: &Catalogue<Part>) -> Vec<&'static str> {
    catalogue.iter().map(|(name, ..)| *name).collect()
}

fn choose<Part: ?Sized>(catalogue: &Catalogue<Part>, what: &str, name: &str) -> Result<Arc<Part>> {
    let found = catalogue.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
    found.map(|(.., part)| part.clone()).ok_or_else(|| {
        Error::Argument(format!(
            "no formulation of {what} is called {}; choose from {}",
            quoted(name),
            names(catalogue).join(", ")
        ))
    })
}

impl Formulation {
    /// UnitCommitment.jl's default: [`KnuOstWat2018`] for segments, and [`MorLatRam2013`] for the rest.
    pub fn upstream() -> Self {
        Self::default().pwl_costs(KnuOstWat2018).ramping(MorLatRam2013).startup_costs(MorLatRam2013)
    }

    /// Chooses the ramping rows.
    pub fn ramping(self, part: impl Ramping + 'static) -> Self {
        Self { parts: Parts { ramping: Arc::new(part), ..self.parts }, ..self }
    }

    /// Chooses the rows of the cost segments.
    pub fn pwl_costs(self, part: impl PwlCosts + 'static) -> Self {
        Self { parts: Parts { pwl_costs: Arc::new(part), ..self.parts }, ..self }
    }

    /// Chooses how starts are charged.
    pub fn startup_costs(self, part: impl StartupCosts + 'static) -> Self {
        Self { parts: Parts { startup_costs: Arc::new(part), ..self.parts }, ..self }
    }

    /// Chooses how flow limits become rows.
    pub fn transmission(self, transmission: ShiftFactors) -> Self {
        Self { transmission, ..self }
    }

    /// Adds your own variables and rows to every model that is built, after those of any earlier call. Studies build
    /// many models; [`Instance::first_step`](crate::Instance::first_step) says where in time each one lies.
    pub fn extend(mut self, extension: impl Fn(&mut UcModel) -> Result<()> + Send + Sync + 'static) -> Self {
        self.extensions.push(Arc::new(extension));
        self
    }

    /// Chooses the ramping rows by one of [`ramping_names`](Self::ramping_names), in any case.
    pub fn ramping_named(self, name: &str) -> Result<Self> {
        Ok(Self { parts: Parts { ramping: choose(&rampings(), "ramping", name)?, ..self.parts }, ..self })
    }

    /// Chooses the segments' rows by one of [`pwl_costs_names`](Self::pwl_costs_names), in any case.
    pub fn pwl_costs_named(self, name: &str) -> Result<Self> {
        Ok(Self { parts: Parts { pwl_costs: choose(&pwl_costs(), "cost segments", name)?, ..self.parts }, ..self })
    }

    /// Chooses how starts are charged by one of [`startup_costs_names`](Self::startup_costs_names), in any case.
    pub fn startup_costs_named(self, name: &str) -> Result<Self> {
        Ok(Self {
            parts: Parts { startup_costs: choose(&startup_costs(), "start-up costs", name)?, ..self.parts },
            ..self
        })
    }

    /// The parts and the settings of flow limits, as saved work records them.
    pub(crate) fn describe(&self) -> String {
        let types =
            [self.parts.ramping.type_name(), self.parts.pwl_costs.type_name(), self.parts.startup_costs.type_name()];
        let parts = types.map(|path| path.rsplit("::").next().unwrap_or(path)).join("/");
        let ShiftFactors { isf_cutoff, lodf_cutoff, is_eager, .. } = &self.transmission;
        format!(
            "{parts}, cutoffs {isf_cutoff} and {lodf_cutoff}, {} flow limits",
            if *is_eager { "all" } else { "lazy" }
        )
    }

    /// The built-in formulations of ramping.
    pub fn ramping_names() -> Vec<&'static str> {
        names(&rampings())
    }

    /// The built-in formulations of cost segments.
    pub fn pwl_costs_names() -> Vec<&'static str> {
        names(&pwl_costs())
    }

    /// The built-in formulations of start-up costs.
    pub fn startup_costs_names() -> Vec<&'static str> {
        names(&startup_costs())
    }
}
