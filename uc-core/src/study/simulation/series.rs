//! Tables of results that grow by a day or by a part at a time.

use crate::Table;

/// Adds the values to a name's, from this position on.
pub(super) fn add(table: &mut Table, name: &str, first: usize, values: &[f64]) {
    if !table.contains_key(name) {
        table.insert(name.to_owned(), Vec::new());
    }
    let sums = &mut table[name];
    sums.resize(sums.len().max(first + values.len()), 0.0);
    sums[first..].iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

/// Joins two tables whose series have these lengths. A name that one of them lacks has zeros there.
pub(super) fn append_all(table: &mut Table, later: &Table, [first, second]: [usize; 2]) {
    later.iter().for_each(|(name, values)| add(table, name, first, values));
    table.values_mut().for_each(|series| series.resize(first + second, 0.0));
}

/// A table in JSON, where NaN is null.
pub(super) mod stored_table {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::Table;

    pub fn serialize<S: Serializer>(table: &Table, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(table)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Table, D::Error> {
        let rows = Vec::<(String, Vec<Option<f64>>)>::deserialize(deserializer)?.into_iter();
        Ok(rows
            .map(|(name, values)| (name, values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect()))
            .collect())
    }
}
