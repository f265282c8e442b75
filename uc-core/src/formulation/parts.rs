use std::fmt;
use std::sync::Arc;

use super::{Fleet, ShiftFactors, UcModel};
use crate::components::thermal::papers::*;
use crate::text::quoted;
use crate::{Error, Model, Result};

/// Rows that limit how fast a unit's output changes while it stays on.
///
/// The model already holds the output limits at a start and before a stop.
pub trait Ramping: Send + Sync {
    /// Adds the rows for one scenario's units.
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>);

    /// How saved work records this part. The default is the path of its type.
    fn type_name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// Rows that tie the segments of a cost curve to the unit's status.
///
/// The model already holds the segments, each bounded by its width and with its cost, and their sum.
pub trait PwlCosts: Send + Sync {
    /// Adds the rows for one scenario's units.
    fn add_segment_limits(&self, model: &mut Model, fleet: &Fleet<'_>);

    /// Whether the rows imply the output limits at a start and before a stop, so that the model can omit those.
    fn implies_output_limits(&self) -> bool {
        false
    }

    /// How saved work records this part. The default is the path of its type.
    fn type_name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// Variables, rows and objective terms that charge each start.
pub trait StartupCosts: Send + Sync {
    /// Adds them for one scenario's units, with costs scaled by [`Fleet::probability`].
    fn add_startup_costs(&self, model: &mut Model, fleet: &Fleet<'_>);

    /// How saved work records this part. The default is the path of its type.
    fn type_name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// The choice of parts for [`UcModel::build`](super::UcModel::build). Status and production variables are always
/// those of [`Gar1962`].
///
/// The default is the tightest here: [`PanGua2016`] for ramping and segments, and [`Matching`] for start-ups.
#[derive(Clone)]
#[must_use]
pub struct Formulation {
    pub(crate) ramping: Arc<dyn Ramping>,
    pub(crate) pwl_costs: Arc<dyn PwlCosts>,
    pub(crate) startup_costs: Arc<dyn StartupCosts>,
    pub(crate) transmission: ShiftFactors,
    pub(crate) extensions: Vec<Extension>,
}

type Extension = Arc<dyn Fn(&mut UcModel) -> Result<()> + Send + Sync>;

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
            ramping: Arc::new(PanGua2016),
            pwl_costs: Arc::new(PanGua2016),
            startup_costs: Arc::new(Matching),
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
        Self { ramping: Arc::new(part), ..self }
    }

    /// Chooses the rows of the cost segments.
    pub fn pwl_costs(self, part: impl PwlCosts + 'static) -> Self {
        Self { pwl_costs: Arc::new(part), ..self }
    }

    /// Chooses how starts are charged.
    pub fn startup_costs(self, part: impl StartupCosts + 'static) -> Self {
        Self { startup_costs: Arc::new(part), ..self }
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
        Ok(Self { ramping: choose(&rampings(), "ramping", name)?, ..self })
    }

    /// Chooses the segments' rows by one of [`pwl_costs_names`](Self::pwl_costs_names), in any case.
    pub fn pwl_costs_named(self, name: &str) -> Result<Self> {
        Ok(Self { pwl_costs: choose(&pwl_costs(), "cost segments", name)?, ..self })
    }

    /// Chooses how starts are charged by one of [`startup_costs_names`](Self::startup_costs_names), in any case.
    pub fn startup_costs_named(self, name: &str) -> Result<Self> {
        Ok(Self { startup_costs: choose(&startup_costs(), "start-up costs", name)?, ..self })
    }

    /// The parts and the settings of flow limits, as saved work records them.
    pub(crate) fn describe(&self) -> String {
        let types = [self.ramping.type_name(), self.pwl_costs.type_name(), self.startup_costs.type_name()];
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
