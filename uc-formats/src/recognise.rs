//! Tells by its content what a file or a section is, when it is not what was expected.

use infer::MatcherType;
use uc_data::Diagnostic;
use uc_data::keys::{BUSES, GENERATORS, PARAMETERS};
use uc_data::text::key;

use super::import::numbers::is_number;
use super::json::Json;
use crate::Result;

const READABLE: &str =
    "give a folder of tables, a workbook, or a file of UnitCommitment.jl, PGLib-UC, MATPOWER, Egret or PSS/E";
const FROM_PSSE: &str = "give it as a file whose name ends in .raw, or in .rawx if it is JSON";

/// A section of components, with keys that give its entries away.
pub struct Section {
    /// Its key at the top of a file.
    pub name: &'static str,
    /// The keys that only its entries have.
    pub keys: Vec<&'static str>,
}

/// The section whose keys the value's entries have most of, if they have any. The earlier one wins a tie.
pub(super) fn section_like(value: &Json, sections: &[Section]) -> Option<&'static str> {
    const SAMPLE: usize = 20;
    let entries: Vec<&Json> = match value {
        Json::Object(members) => members.iter().map(|member| &member.1).take(SAMPLE).collect(),
        Json::List(items) => items.iter().take(SAMPLE).collect(),
        _ => Vec::new(),
    };
    let likeness =
        |section: &Section| section.keys.iter().filter(|key| entries.iter().any(|entry| entry.has(key))).count();
    let best = sections.iter().rev().max_by_key(|section| likeness(section));
    best.filter(|section| likeness(section) > 0).map(|section| section.name)
}

/// Fails for an archive, another binary file, or what a download or a checkout may leave in place of the data.
pub(crate) fn refuse_other_kinds(bytes: &[u8]) -> Result<()> {
    let known = infer::get(bytes).map(|kind| (kind.matcher_type(), kind.extension()));
    let (what, repair) = match (bytes, known) {
        _ if bytes.starts_with(b"MATLAB ") => {
            ("a MAT-file".to_owned(), "write the case out as a .m file, with `savecase`")
        }
        ([0x89, b'H', b'D', b'F', ..] | [b'C', b'D', b'F', 1 | 2 | 5, ..], _) => (
            "a netCDF or HDF5 file".to_owned(),
            "if it is a PyPSA network, load it in Python and pass it to `Instance.from_pypsa`",
        ),
        _ if bytes.starts_with(b"version https://git-lfs") => {
            ("a Git LFS pointer".to_owned(), "fetch the data with `git lfs pull`")
        }
        (_, Some((_, "html"))) => ("an HTML page".to_owned(), "download the raw file, not the page that shows it"),
        (_, Some((_, "xml"))) => ("XML".to_owned(), "give the data as JSON"),
        (_, Some((MatcherType::Doc, extension))) => (
            format!("a workbook or another Office file (.{extension})"),
            "give it as a file whose name ends in .xlsx, or save each table as CSV",
        ),
        (_, Some((_, extension @ ("zip" | "tar" | "7z" | "rar" | "bz2" | "xz" | "zst")))) => {
            (format!("a {extension} archive"), "unpack it first; only gzip is read directly")
        }
        (_, Some((_, extension @ ("pdf" | "sqlite")))) => (format!("a {extension} file"), READABLE),
        _ => return Ok(()),
    };
    Err(Diagnostic::new(&[], format!("this is {what}"), repair).into())
}

/// Fails for text that is not even meant as JSON, and says what it is instead.
pub(super) fn refuse_other_text(text: &str) -> Result<()> {
    const LOOKED_AT: usize = 50;
    let is_content = |line: &&str| !line.is_empty() && !line.starts_with('#');
    let lines: Vec<&str> = text.split(['\n', '\r']).map(str::trim).filter(is_content).take(LOOKED_AT).collect();
    let Some(first) = lines.first().filter(|line| !line.starts_with(['{', '[', '/', '`']) && !line.contains("\":"))
    else {
        return Ok(());
    };
    let mentions = |words: &[&str]| lines.iter().any(|line| words.iter().any(|word| key(line).contains(word)));
    // A RAW file opens with a change code of 0 or 1, the base MVA and the revision, and a comment after a slash.
    let (numbers, comment) = first.split_once('/').unwrap_or((first, ""));
    let numbers: Option<Vec<f64>> = numbers.split(',').map(|cell| cell.trim().parse().ok()).collect();
    let opens_raw = match numbers.as_deref() {
        Some([0.0 | 1.0, _, revision, ..]) if (23.0..=40.0).contains(revision) => true,
        Some([0.0 | 1.0, _, ..]) => !comment.is_empty(),
        _ => false,
    };
    let is_table = lines.iter().any(|line| line.contains([',', ';', '\t', '|']) || is_number(line));
    let (what, repair) = match () {
        () if opens_raw || first.starts_with("@!") || mentions(&["endofbusdata"]) => ("a PSS/E RAW file", FROM_PSSE),
        () if mentions(&["busdatafollows"]) => {
            ("in the IEEE common data format", "convert it with MATPOWER's `cdf2mpc`")
        }
        () if lines.contains(&"ROWS") || lines.iter().any(|line| key(line) == "subjectto") => {
            ("a solver's model, in MPS or LP format", "give the instance that it was made from")
        }
        () if is_table
            && mentions(&["genuid", "busid", "frombus", "datafile", "reserveproduct", "simulationparameters"]) =>
        {
            ("one CSV table in RTS-GMLC's format", "give its folder")
        }
        () if is_table => (
            "a CSV table, and no instance by itself",
            "give the folder that holds all the tables, or add it to a MATPOWER case with `--load-profile`",
        ),
        () => ("text, but neither JSON nor a MATPOWER case", READABLE),
    };
    Err(Diagnostic::new(&[], format!("this is {what}"), repair).into())
}

/// Fails for the JSON of a tool whose format is not read.
pub(super) fn refuse_other_json(document: &Json) -> Result<()> {
    let has_any = |keys: &[&str]| keys.iter().any(|key| document.has(key));
    let within = |outer: &str, key: &str| document.get(outer).is_some_and(|inner| inner.has(key));
    let (what, repair) = match () {
        () if has_any(&[PARAMETERS, BUSES]) && has_any(&[PARAMETERS, GENERATORS]) => return Ok(()),
        () if has_any(&["_module", "_object", "ext_grid"]) => (
            "a pandapower network",
            "export it with pandapower's `to_mpc`, and write that out with MATPOWER's `savecase`",
        ),
        () if has_any(&["data_format_version", "units_settings"]) || within("data", "components") => (
            "a system of Sienna's PowerSystems.jl",
            "give the MATPOWER case or the RTS-GMLC tables that it was built from",
        ),
        () if within("network", "caseid") => ("a PSS/E RAWX file", FROM_PSSE),
        () if has_any(&["time_series_input"]) => ("a case of the Grid Optimization Competition", READABLE),
        () if has_any(&["baseMVA", "per_unit"]) && has_any(&["bus", "nw"]) => (
            "a network of PowerModels.jl or MATPOWER, as JSON",
            "give it as a .m file, from `export_matpower` or `savecase`",
        ),
        () => return Ok(()),
    };
    Err(Diagnostic::new(&[], format!("this is {what}"), repair).into())
}
