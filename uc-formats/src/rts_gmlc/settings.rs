//! `simulation_objects.csv`: each market's resolution, look-ahead and reserve products.

use std::path::Path;

use uc_data::Findings;
use uc_data::text::{key, nearest, quoted};

use super::folder::optional_sheet;
use crate::import::sheet::{Row, Sheet, is_typo, without_zero_decimals};
use crate::{Result, SeriesKind};

const PARAMETER: &str = "Simulation_Parameters";
const RESOLUTION: &str = "Period_Resolution";
const LOOK_AHEAD: &str = "Look_Ahead_Periods_per_Step";
const LOOK_AHEAD_RESOLUTION: &str = "Look_Ahead_Resolution";
const PRODUCTS: &str = "Reserve_Products";
/// The products that Prescient knows. Folders often list them all, whichever they define.
pub const STANDARD_PRODUCTS: [&str; 5] = ["Spin_Up", "Reg_Up", "Reg_Down", "Flex_Up", "Flex_Down"];

/// The table, if the folder has it.
pub struct Settings(Option<Sheet>);

/// The entries of `(a, b)`.
pub fn entries(cell: &str) -> Vec<&str> {
    let trimmed = cell.split([',', ';']).map(|entry| entry.trim_matches(['(', ')', '[', ']', '\'', '"', ' ']));
    trimmed.map(without_zero_decimals).filter(|entry| !key(entry).is_empty()).collect()
}

/// Whether an entry of the list of products is this one's name, or its first words: `Spin_Up` covers `Spin_Up_R1`.
fn covers(entry: &str, product: &str) -> bool {
    let word_ends = product.match_indices(|letter: char| !letter.is_alphanumeric()).map(|(at, _)| at);
    word_ends.chain([product.len()]).any(|end| key(&product[..end]) == key(entry))
}

impl Settings {
    pub fn read(tables: &Path) -> Result<Self> {
        let sheet = optional_sheet(tables, "simulation_objects.csv", PARAMETER)?;
        if let Some(sheet) = &sheet {
            sheet.refuse_misspelt(&SeriesKind::ALL.map(SeriesKind::word))?;
            for row in sheet.rows() {
                let given = row.optional_text(PARAMETER)?.unwrap_or_default();
                let read = [RESOLUTION, LOOK_AHEAD, LOOK_AHEAD_RESOLUTION, PRODUCTS];
                if let Some(meant) = read.into_iter().find(|name| is_typo(&key(given), &key(name))) {
                    let repair = format!("did you mean {}?", quoted(meant));
                    return Err(row.error(format!("{} is no parameter", quoted(given)), repair));
                }
            }
        }
        Ok(Self(sheet))
    }

    fn row(&self, name: &str) -> Option<Row<'_>> {
        self.0.iter().flat_map(Sheet::rows).find(|row| row.text(PARAMETER).is_ok_and(|given| key(given) == key(name)))
    }

    fn size(&self, name: &str, kind: SeriesKind) -> Result<Option<f64>> {
        self.row(name).map_or(Ok(None), |row| row.size(kind.word()))
    }

    pub fn step_minutes(&self, kind: SeriesKind) -> Result<Option<usize>> {
        match self.row(RESOLUTION).zip(self.size(RESOLUTION, kind)?) {
            Some((row, seconds)) if seconds % 60.0 != 0.0 || 86_400.0 % seconds != 0.0 => {
                Err(row.error(format!("a period is {seconds} seconds"), "give whole minutes that divide a day"))
            }
            given => Ok(given.map(|(_, seconds)| seconds as usize / 60)),
        }
    }

    /// `step_minutes` is the length of a period of the look-ahead, unless the table gives another.
    pub fn look_ahead_minutes(&self, kind: SeriesKind, step_minutes: usize) -> Result<Option<usize>> {
        let minutes = self.size(LOOK_AHEAD_RESOLUTION, kind)?.map_or(step_minutes as f64, |seconds| seconds / 60.0);
        Ok(self.size(LOOK_AHEAD, kind)?.map(|periods| (periods * minutes).min(1e6) as usize))
    }

    /// The market's list of products, if it has one. An empty cell is an empty list, as in Prescient.
    fn products(&self, kind: SeriesKind) -> Option<Vec<&str>> {
        let row = self.row(PRODUCTS)?;
        Some(entries(row.text_at(row.require(kind.word()).ok()?).unwrap_or_default()))
    }

    pub fn schedules(&self, product: &str, kind: SeriesKind) -> bool {
        self.products(kind).is_none_or(|listed| listed.iter().any(|entry| covers(entry, product)))
    }

    /// Fails if an entry of the market's list names none of the products, while one that it could be meant for is left out.
    pub fn check_products(&self, defined: &[&str], kind: SeriesKind, findings: &mut Findings) -> Result<()> {
        let Some((row, listed)) = self.row(PRODUCTS).zip(self.products(kind)) else { return Ok(()) };
        let left_out = || defined.iter().copied().filter(|product| !self.schedules(product, kind));
        let is_in_no_market = |product: &&str| !SeriesKind::ALL.iter().any(|&kind| self.schedules(product, kind));
        for entry in listed.into_iter().filter(|entry| !defined.iter().any(|product| covers(entry, product))) {
            let is_standard = STANDARD_PRODUCTS.iter().any(|name| key(name) == key(entry));
            let is_nonstandard = |product: &&str| !STANDARD_PRODUCTS.iter().any(|name| covers(name, product));
            let could_be_meant = |product: &&str| !is_standard || is_nonstandard(product) && is_in_no_market(product);
            let candidates: Vec<&str> = left_out().filter(could_be_meant).collect();
            let Some(meant) = nearest(entry, candidates.iter().copied()).or(candidates.first().copied()) else {
                row.warn(findings, kind.word(), format!("{} is not in reserves.csv", quoted(entry)), "none is held");
                continue;
            };
            let message = format!("{} under {} is not in reserves.csv", quoted(entry), quoted(kind.word()));
            return Err(row.error(message, format!("write {} if that is meant, or else remove it", quoted(meant))));
        }
        for product in left_out().filter(is_in_no_market) {
            row.warn(findings, kind.word(), format!("no market lists the product {}", quoted(product)), "none is held");
        }
        Ok(())
    }
}
