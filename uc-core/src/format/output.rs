//! Writes JSON with one series to a line.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;
use uc_model::atomic::write_atomically;

use crate::{Error, Result, Series, Table};

/// A document that borrows its series, which may be most of the memory in use.
pub(crate) enum Node<'a> {
    Value(Value),
    Numbers(&'a [f64]),
    Owned(Vec<f64>),
    Table(Table),
    /// One that is made only while it is written.
    Deferred(Box<dyn Fn() -> Node<'a> + 'a>),
    List(Vec<Node<'a>>),
    Object(Vec<(&'a str, Node<'a>)>),
}

impl<'a> Node<'a> {
    pub fn of(value: impl Into<Value>) -> Self {
        Self::Value(value.into())
    }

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

    fn write(&self, out: &mut dyn Write, indent: usize) -> io::Result<()> {
        match self {
            Self::Value(value) => Ok(serde_json::to_writer(out, value)?),
            // An infinite limit comes out as null, which reads back as no limit.
            Self::Numbers(numbers) => write_list(out, numbers, |out, number| Ok(serde_json::to_writer(out, number)?)),
            Self::Owned(numbers) => Node::Numbers(numbers).write(out, indent),
            Self::Table(table) => {
                Node::Object(table.iter().map(|(name, series)| (&**name, Node::Numbers(series))).collect())
                    .write(out, indent)
            }
            Self::Deferred(make) => make().write(out, indent),
            Self::List(items) => write_list(out, items, |out, item| item.write(out, indent)),
            Self::Object(members) => {
                out.write_all(b"{")?;
                for (nth, (key, member)) in members.iter().enumerate() {
                    write!(out, "{}\n{:2$}", if nth == 0 { "" } else { "," }, "", indent + 2)?;
                    serde_json::to_writer(&mut *out, key)?;
                    out.write_all(b": ")?;
                    member.write(out, indent + 2)?;
                }
                if members.is_empty() { out.write_all(b"}") } else { write!(out, "\n{:indent$}}}", "") }
            }
        }
    }

    fn write_document(&self, stream: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(stream);
        self.write(&mut out, 0)?;
        out.write_all(b"\n")?;
        out.flush()
    }
}

fn write_list<T>(
    out: &mut dyn Write,
    items: &[T],
    write: impl Fn(&mut dyn Write, &T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (nth, item) in items.iter().enumerate() {
        out.write_all(if nth == 0 { b"" } else { b", " })?;
        write(out, item)?;
    }
    out.write_all(b"]")
}

pub(super) fn write_file(path: &Path, document: &Node<'_>) -> Result<()> {
    let write = |file: &mut dyn Write| {
        if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("gz")) {
            return document.write_document(file);
        }
        let mut packer = GzEncoder::new(file, Compression::fast());
        document.write_document(&mut packer)?;
        packer.try_finish()
    };
    write_atomically(path, write).map_err(|cause| Error::io(path, cause))
}

pub(super) fn write_stream(stream: impl Write, document: &Node<'_>) -> Result<()> {
    document.write_document(stream).map_err(|cause| Error::io(Path::new("the output"), cause))
}

/// Fails if a file could not be written at this path, and changes nothing. Call it before a long solve.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    uc_model::atomic::check_writable(path).map_err(|cause| Error::io(path, cause))
}
