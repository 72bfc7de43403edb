//! Keeps text as text in HTML.

/// Escapes `text` for an element's body or a quoted attribute. A control character, which XML cannot hold, is spelt out.
pub fn escape(text: &str) -> String {
    entities(&crate::text::printable(text))
}

/// Escapes what would be read as markup.
pub(crate) fn entities(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}
