//! One table of a book, before it is parsed.

use std::borrow::Cow;
use std::path::PathBuf;

use crate::Result;
use crate::decode::read_text;

/// One table of a folder or a workbook.
pub struct Page {
    /// The name of its sheet, or of its file without the ending.
    pub name: String,
    /// What messages call it.
    pub label: String,
    content: Content,
}

enum Content {
    /// It is read only when it is parsed, so that one large text is held at a time.
    File(PathBuf),
    /// CSV that was made from cells with types, so its decimal mark is a point.
    Typed(String),
}

impl Page {
    pub(super) fn of_file(path: PathBuf) -> Option<Self> {
        let label = path.file_name()?.to_string_lossy().into_owned();
        let (name, ending) = label.strip_suffix(".gz").unwrap_or(&label).rsplit_once('.')?;
        let is_table = ["csv", "tsv"].iter().any(|known| ending.eq_ignore_ascii_case(known));
        is_table.then(|| name.to_owned()).map(|name| Self { name, label, content: Content::File(path) })
    }

    pub(super) fn typed(name: String, text: String) -> Self {
        Self { label: name.clone(), name, content: Content::Typed(text) }
    }

    /// `None` if it is blank.
    pub(super) fn text(&self) -> Result<Option<Cow<'_, str>>> {
        let text = match &self.content {
            Content::File(path) => Cow::Owned(read_text(path)?),
            Content::Typed(text) => Cow::Borrowed(&**text),
        };
        Ok(text.contains(char::is_alphanumeric).then_some(text))
    }

    /// Whether its cells had types, as a workbook's have.
    pub fn is_typed(&self) -> bool {
        matches!(self.content, Content::Typed(_))
    }
}
