//! Writes JSON with one series to a line.

use std::io;
use std::io::{BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::{Serialize, Serializer};
use serde_json::Value;
use serde_json::ser::{Formatter, PrettyFormatter};
use uc_data::{Series, Table};
use uc_model::atomic::write_atomically;

use crate::{Error, Result};

/// A document that borrows its series, which may be most of the memory in use.
pub enum Node<'a> {
    /// Any JSON.
    Value(Value),
    /// A borrowed list of numbers.
    Numbers(&'a [f64]),
    /// A list of numbers.
    Owned(Vec<f64>),
    /// An object of such lists.
    Table(Table),
    /// One that is made only while it is written.
    Deferred(Box<dyn Fn() -> Node<'a> + 'a>),
    /// A list of anything.
    List(Vec<Node<'a>>),
    /// Keys and values, in order.
    Object(Vec<(&'a str, Node<'a>)>),
}

impl<'a> Node<'a> {
    /// A plain value.
    pub fn of(value: impl Into<Value>) -> Self {
        Self::Value(value.into())
    }

    /// `None` for an infinite number, which JSON lacks.
    pub fn finite(value: f64) -> Option<Self> {
        value.is_finite().then(|| Self::of(value))
    }

    /// `None` for a limit that is absent at every step.
    pub fn series(series: &Series) -> Option<Self> {
        if series.is_constant() { Self::finite(series[0]) } else { Some(Self::Owned(series.stored().to_vec())) }
    }

    /// An object with the members that are present.
    pub fn object(members: impl IntoIterator<Item = (&'a str, Option<Node<'a>>)>) -> Self {
        Self::Object(members.into_iter().filter_map(|(key, node)| Some((key, node?))).collect())
    }
}

fn write_document(document: &impl Serialize, stream: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(stream);
    document
        .serialize(&mut serde_json::Serializer::with_formatter(&mut out, ListsOnOneLine(PrettyFormatter::new())))?;
    out.write_all(b"\n")?;
    out.flush()
}

/// An infinite limit comes out as null, which reads back as no limit.
impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::Value(value) => value.serialize(serializer),
            Self::Numbers(numbers) => numbers.serialize(serializer),
            Self::Owned(numbers) => numbers.serialize(serializer),
            Self::Table(table) => serializer.collect_map(table),
            Self::Deferred(make) => make().serialize(serializer),
            Self::List(items) => items.serialize(serializer),
            Self::Object(members) => serializer.collect_map(members.iter().map(|(key, member)| (key, member))),
        }
    }
}

/// Indents objects, and not lists.
struct ListsOnOneLine(PrettyFormatter<'static>);

macro_rules! indented {
    ($($method:ident($($first:ident)?)),*) => {
        $(fn $method<W: ?Sized + Write>(&mut self, out: &mut W $(, $first: bool)?) -> io::Result<()> {
            self.0.$method(out $(, $first)?)
        })*
    };
}

impl Formatter for ListsOnOneLine {
    indented!(begin_object(), end_object(), begin_object_key(first), begin_object_value(), end_object_value());

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b", " })
    }
}

/// Writes atomically; gzipped if the name ends in `.gz`.
pub fn write_file(path: &Path, document: &impl Serialize) -> Result<()> {
    let write = |file: &mut dyn Write| {
        if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("gz")) {
            return write_document(document, file);
        }
        let mut packer = GzEncoder::new(file, Compression::fast());
        write_document(document, &mut packer)?;
        packer.try_finish()
    };
    write_atomically(path, write).map_err(|cause| Error::io(path, cause))
}

/// Writes to a stream.
pub fn write_stream(stream: impl Write, document: &Node<'_>) -> Result<()> {
    write_document(document, stream).map_err(|cause| Error::io(Path::new("the output"), cause))
}
