//! Numbers in the forms that files hold them.

/// The character between a number's whole part and its fraction. The other one groups thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`.
    Point,
    /// `1.234,5`.
    Comma,
}

const MISSING: [&str; 14] =
    ["", "-", "--", "–", "—", ".", "n/a", "na", "n.a.", "#n/a", "nd", "nan", "null", "none"];

/// The cell's number if its decimal mark is `mark`. Thousands must come in threes.
fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let decoration = |c: char| c.is_whitespace() || "$€£¥%".contains(c);
    let text = cell.replace('\u{2212}', "-");
    let text = text.trim_matches(decoration);
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negative = bracketed.or_else(|| text.strip_prefix('-')).or_else(|| text.strip_suffix('-'));
    let digits = negative.unwrap_or(text.strip_prefix('+').unwrap_or(text)).trim_matches(decoration);

    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> =
        whole.split(|c: char| c == thousands || c.is_whitespace() || "'’".contains(c)).collect();
    let leads = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    if (groups.len() > 1 && !(leads && groups[1..].iter().all(|group| group.len() == 3)))
        || digits.starts_with(['+', '-'])
    {
        return None;
    }
    let plain = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    plain.parse().ok().filter(|x: &f64| x.is_finite()).map(|x| if negative.is_some() { -x } else { x })
}

/// The mark that most of the cells that can be read only one way have.
pub(super) fn mark_shown<'a>(cells: impl Iterator<Item = &'a str>) -> Option<DecimalMark> {
    let vote = |cell: &str| {
        i64::from(parse(cell, DecimalMark::Point).is_some())
            - i64::from(parse(cell, DecimalMark::Comma).is_some())
    };
    match cells.map(vote).sum() {
        1.. => Some(DecimalMark::Point),
        0 => None,
        _ => Some(DecimalMark::Comma),
    }
}

/// A cell's number, or `None` if it is marked missing. The error completes "the cell is …,".
pub(super) fn read(
    cell: &str,
    mark: Option<DecimalMark>,
    separator: u8,
) -> Result<Option<f64>, &'static str> {
    if MISSING.contains(&cell.to_lowercase().as_str()) {
        return Ok(None);
    }
    // Where commas are decimal marks, files are separated by semicolons.
    let open = mark.is_none() && (separator == b';' || cell.contains(','));
    let number = parse(cell, mark.unwrap_or(DecimalMark::Point));
    if open && number != parse(cell, DecimalMark::Comma) {
        return Err("which could hold a decimal mark or thousands; set --decimal-mark to point or comma");
    }
    number.map(Some).ok_or("but must be a number written like the others, or empty or N/A")
}
