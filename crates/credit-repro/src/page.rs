//! The report as one HTML page that needs no other file, with each exhibit's CSV beside it.

use std::path::{Path, PathBuf};

use credit_io::files;
use credit_io::html::escape;
use credit_io::table::Table;

use crate::exhibit::{Block, Cell, Exhibit, Layout, Panel, Verdict};
use crate::{Error, Report};

/// Writes `index.html`, the same as `report.txt`, and the CSV files into `folder`, and returns the page's path.
pub fn write_report(folder: &Path, reports: &[Report]) -> Result<PathBuf, Error> {
    let papers = reports.iter().map(paper).collect::<Result<String, Error>>()?;
    let page = include_str!("page.html")
        .replace("{scoreboard}", &scoreboard(reports))
        .replace("{rules}", &Verdict::ALL.map(rule).concat())
        .replace("{papers}", &papers);
    for (name, csv) in reports.iter().flat_map(Report::csv_files) {
        files::write(&folder.join(name + ".csv"), &csv)?;
    }
    files::write(&folder.join("report.txt"), &text(reports))?;
    let path = folder.join("index.html");
    files::write(&path, &page)?;
    Ok(path)
}

/// The scoreboard, the rules, and every exhibit without its notes.
fn text(reports: &[Report]) -> String {
    let rules = Verdict::ALL.map(|kind| format!("{} {}: {}\n", kind.mark(), kind.word(), kind.rule()));
    let mut pieces = vec![crate::scoreboard(reports), rules.concat()];
    for report in reports {
        pieces.push(format!("{}: {}\n", report.authors, report.title));
        pieces.extend(report.exhibits.iter().map(Exhibit::snapshot));
    }
    pieces.join("\n\n")
}

fn rule(kind: Verdict) -> String {
    format!("<dt class=\"{0}\">{1} {0}</dt><dd>{2}</dd>\n", kind.word(), kind.mark(), escape(kind.rule()))
}

fn scoreboard(reports: &[Report]) -> String {
    let card = |report: &Report| {
        let counts = || Verdict::ALL.map(Verdict::word).into_iter().zip(report.score());
        let bar: String =
            counts().map(|(word, n)| format!("<i class=\"{word}\" style=\"flex:{n}\"></i>")).collect();
        let words: String =
            counts().map(|(word, n)| format!("<span class=\"{word}\">{word}: {n}</span> ")).collect();
        let link =
            |exhibit: &Exhibit| format!("<a href=\"#{}\">{}</a> ", report.file_stem(exhibit), exhibit.label);
        format!(
            "<div class=\"card\"><h3><a href=\"#{}\">{}</a></h3><p>{}</p><div class=\"bar\">{bar}</div>\
             <p>{words}</p><nav>{}</nav></div>\n",
            report.name,
            escape(report.authors),
            escape(&report.finding),
            report.exhibits.iter().map(link).collect::<String>(),
        )
    };
    reports.iter().map(card).collect()
}

fn paragraphs(notes: &[String]) -> String {
    notes.iter().map(|note| format!("<p>{}</p>\n", escape(note))).collect()
}

fn table(table: &Table) -> String {
    let class = |text: &str| Verdict::ALL.map(Verdict::word).into_iter().find(|word| *word == text);
    format!("<div class=\"scroll\">{}</div>\n", table.to_html(class))
}

fn charts(panels: &[Panel]) -> Result<String, Error> {
    let charts = panels.iter().map(|panel| panel.chart().to_svg()).collect::<Result<String, _>>()?;
    Ok(format!("<div class=\"panels\">{charts}</div>\n"))
}

/// The printed number and the verdict's mark, with ours under them and the reason on hovering.
fn cell(Cell { printed, judged }: &Cell) -> String {
    let printed = escape(printed);
    let Some(judged) = judged else { return format!("<td>{printed}</td>") };
    let word = judged.verdict.word();
    let hint = if judged.reason.is_empty() { word.to_owned() } else { format!("{word}: {}", judged.reason) };
    let (hint, mark, computed) = (escape(&hint), judged.verdict.mark(), escape(&judged.computed));
    format!("<td class=\"{word}\" title=\"{hint}\"><b>{printed}</b><span>{computed}<i>{mark}</i></span></td>")
}

fn layout(layout: &Layout) -> String {
    let head: String = layout.header.iter().map(|heading| format!("<th>{}</th>", escape(heading))).collect();
    let line = |row: &Vec<Cell>| format!("<tr>{}</tr>\n", row.iter().map(cell).collect::<String>());
    let body: String = layout.rows.iter().map(line).collect();
    format!(
        "<div class=\"scroll\"><table class=\"printed\"><caption>{}</caption>\n\
         <thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody></table></div>\n",
        escape(&layout.caption)
    )
}

fn block(block: Block<'_>) -> Result<String, Error> {
    Ok(match block {
        Block::Charts(panels) => charts(panels)?,
        Block::Table(plain) => table(&plain),
        Block::Layout(printed) => layout(&printed),
        Block::Key(ours, counts) => {
            let entry = |(kind, count): &(Verdict, usize)| {
                format!(" <span class=\"{0}\">{1} {0}: {count}</span>", kind.word(), kind.mark())
            };
            let entries: String = counts.iter().map(entry).collect();
            format!("<p class=\"key\">Above: printed. Below: {ours}.{entries}</p>\n")
        }
        Block::Folded(summary, tables) => {
            let tables: String = tables.iter().map(table).collect();
            format!("<details><summary>{}</summary>\n{tables}</details>\n", escape(summary))
        }
    })
}

fn paper(report: &Report) -> Result<String, Error> {
    let (authors, title) = (escape(report.authors), escape(report.title));
    let mut html = format!("<h2 id=\"{}\">{authors}<small>{title}</small></h2>\n", report.name);
    html += &paragraphs(&report.notes);
    for exhibit in &report.exhibits {
        let stem = report.file_stem(exhibit);
        let link = format!("<a class=\"csv\" href=\"{stem}.csv\">CSV</a>");
        html += &format!("<h3 id=\"{stem}\">{}. {} {link}</h3>\n", exhibit.label, escape(exhibit.title));
        html += &paragraphs(&exhibit.notes);
        html += &exhibit.blocks(|_| true).into_iter().map(block).collect::<Result<String, _>>()?;
    }
    Ok(html)
}
