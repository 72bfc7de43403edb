//! Finds the sheet of a workbook that has the columns.

mod sheet;
mod xlsx;
mod xml;

use sheet::{Tab, Workbook};

use crate::cells::input::{Input, SheetChoice, listed};
use crate::cells::numbers::loose;

/// The most sheets that are searched for the columns. Any other can be named.
const MAX_SEARCHED: usize = 200;

type Fit<'a> = &'a dyn Fn(&str, &str) -> f64;
type Found = Result<(String, SheetChoice), String>;

pub(super) fn in_xlsx(input: Input<'_>, fit: Fit<'_>) -> Found {
    choose(&mut xlsx::Xlsx::open(input.bytes)?, input, fit)
}

pub(super) fn in_xml(text: &str, input: Input<'_>, fit: Fit<'_>) -> Found {
    choose(&mut xml::Xml::parse(text)?, input, fit)
}

/// The place of the sheet of this name, or else of this number from 1.
fn named(tabs: &[Tab], wanted: &str) -> Option<usize> {
    let exact = tabs.iter().position(|tab| tab.name == wanted);
    let alike = || tabs.iter().position(|tab| !loose(wanted).is_empty() && loose(&tab.name) == loose(wanted));
    let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < tabs.len());
    exact.or_else(alike).or_else(numbered)
}

/// The text of the sheet that `input` names, or else of the first visible one that fits best.
fn choose(workbook: &mut dyn Workbook, input: Input<'_>, fit: Fit<'_>) -> Found {
    let tabs = workbook.tabs();
    let names = |skipped: Option<usize>| -> Vec<String> {
        (0..tabs.len())
            .filter(|&index| Some(index) != skipped)
            .map(|index| tabs[index].name.clone())
            .collect()
    };
    let choice = |index: usize, rivals: Vec<String>| SheetChoice {
        name: tabs[index].name.clone(),
        others: names(Some(index)),
        rivals,
        flag: input.sheet_flag,
    };
    if let Some(wanted) = input.sheet {
        let missing = || {
            format!("has no sheet {wanted:?}; set {} to one of {}", input.sheet_flag, listed(&names(None)))
        };
        let index = named(&tabs, wanted).ok_or_else(missing)?;
        return Ok((workbook.sheet(index)?.text, choice(index, Vec::new())));
    }
    let mut best: Option<(f64, usize, String)> = None;
    let (mut rivals, mut fault) = (Vec::new(), None);
    for index in (0..tabs.len()).filter(|&index| tabs[index].is_visible).take(MAX_SEARCHED) {
        let is_settled = best.as_ref().is_some_and(|best| best.0 >= 1.0);
        match workbook.sheet(index) {
            Ok(sheet) if sheet.is_table() => {
                let share = if tabs.len() == 1 { 1.0 } else { fit(&tabs[index].name, &sheet.text) };
                if best.as_ref().is_none_or(|best| share > best.0) {
                    best = Some((share, index, sheet.text));
                } else if share >= 1.0 {
                    rivals.push(tabs[index].name.clone());
                }
            }
            // A sheet that cannot be read may be the one that was meant, unless that came before it.
            Err(problem) if !is_settled => fault = fault.or(Some((index, problem))),
            _ => {}
        }
    }
    match (best, fault) {
        (_, Some((index, problem))) => Err(choice(index, Vec::new()).placed(&problem)),
        (Some((_, index, text)), None) => Ok((text, choice(index, rivals))),
        (None, None) => Err(format!(
            "has no visible sheet with a table on it; {} names one of {}",
            input.sheet_flag,
            listed(&names(None))
        )),
    }
}
