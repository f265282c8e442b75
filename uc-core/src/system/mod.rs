//! A system as people have it: tables in natural units, series with dates, and outages by date.
//!
//! A [`System`] is a stack of layers, each a parsed set of tables, on an optional base in another format. To cut an
//! instance, the base's span becomes a layer too, the layers are laid over each other, and the result is sampled.

mod base;
mod changes;
mod cut;
mod grid;
mod layer;
mod of_instance;
mod origin;
mod parse;
mod read;
mod schema;
mod spans;
mod stack;
mod tables;
mod timeline;
mod write;

pub use stack::System;
pub use write::SystemTables;
