/// The text of a file that is UTF-8, or UTF-16 with a byte-order mark. The error names the first line that is not.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let (text, encoding, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    let fault = if is_malformed { text.find(char::REPLACEMENT_CHARACTER) } else { text.find('\0') };
    match fault {
        Some(at) => Err(format!("line {}: the text is not {}", 1 + text[..at].matches('\n').count(), encoding.name())),
        None => Ok(text.into_owned()),
    }
}
