//! Turns bytes into text, and text into what is safe to show. Every input goes through here.

use std::borrow::Cow;
use std::str::Utf8Chunk;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// Decodes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, and ends every line
/// with `\n`. `name` stands for the input in an error.
///
/// ```
/// assert_eq!(credit_io::text::decode("job", b"\xff\xfea\0\r\0\n\0")?, "a\n");
/// # Ok::<(), credit_io::Error>(())
/// ```
pub fn decode(name: &str, bytes: &[u8]) -> Result<String, Error> {
    Ok(decoded(name, bytes)?.text)
}

/// Whether a character would steer a terminal, reorder what is around it, or make XML unreadable.
pub(crate) fn is_control(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The text with each control character, bar tabs and the ends of lines, spelt out as JSON spells it.
///
/// ```
/// assert_eq!(credit_io::text::printable("\x1b[31mred\n"), "\\u001b[31mred\n");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_spelt = |letter: char| is_control(letter) && !matches!(letter, '\n' | '\t');
    if !text.contains(is_spelt) {
        return text.into();
    }
    let shown =
        |letter: char| if is_spelt(letter) { format!("\\u{:04x}", u32::from(letter)) } else { letter.into() };
    text.chars().map(shown).collect()
}

/// The text on one line, with a space for each control character.
pub(crate) fn on_one_line(text: &str) -> String {
    text.replace(is_control, " ")
}

pub(crate) struct Decoded {
    pub text: String,
    /// Whether any of it was taken for Windows-1252. Nothing tells that from another old code page.
    pub is_code_page: bool,
}

pub(crate) fn decoded(name: &str, bytes: &[u8]) -> Result<Decoded, Error> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let is_code_page = encoding == WINDOWS_1252;
    let mixed = is_code_page.then(|| mostly_utf8(bytes)).flatten().map(Into::into);
    let text = mixed
        .or_else(|| encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]))
        .ok_or_else(|| Error::content(name, format!("is not valid {}; save it as UTF-8", encoding.name())))?;
    if text.contains('\0') {
        return Err(Error::content(name, "is not a text file; save it as UTF-8"));
    }
    // Old editors end a file with Ctrl-Z, and joining files can double the mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let mut unified = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let (body, end) =
            line.strip_suffix('\n').map_or((line, ""), |body| (body.trim_end_matches('\r'), "\n"));
        unified.extend([&body.replace('\r', "\n"), end]);
    }
    Ok(Decoded { text: unified, is_code_page })
}

/// UTF-8 into which some Windows-1252 was pasted, if more of the letters past ASCII are UTF-8.
fn mostly_utf8(bytes: &[u8]) -> Option<String> {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let text = |chunk: Utf8Chunk<'_>| {
        chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
    };
    (valid > stray).then(|| bytes.utf8_chunks().map(text).collect())
}

/// Mostly-Latin UTF-16 has a zero in every other byte, and Windows-1252 is seldom valid UTF-8.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    if 4 * zeros(1) > bytes.len() {
        UTF_16LE
    } else if 4 * zeros(0) > bytes.len() {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "# Société €\nrate = 5\n";
        let wide =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            wide(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(text, u16::to_le_bytes),
            wide(text, u16::to_be_bytes),
            WINDOWS_1252.encode(text).0.into_owned(),
            ["# Société ".as_bytes(), b"\x80\nrate = 5\n"].concat(),
        ] {
            assert_eq!(decode("job", &bytes).unwrap(), text);
        }
    }

    #[test]
    fn binary_and_truncated_files_are_refused() {
        assert!(decode("job", b"PK\x03\x04\0\0 a zip archive").is_err());
        assert!(decode("job", b"\xff\xfea\0b").is_err());
    }
}
