//! The report as one HTML page that needs no other file, with each exhibit's CSV beside it.

use std::path::{Path, PathBuf};

use credit_io::files;
use credit_io::html::escape;
use credit_io::table::Table;

use crate::exhibit::{Exhibit, Panel, Verdict};
use crate::{Error, Report};

/// Writes `index.html` and the CSV files into `folder`, and returns the page's path.
pub fn write_report(folder: &Path, reports: &[Report]) -> Result<PathBuf, Error> {
    let papers = reports.iter().map(paper).collect::<Result<String, Error>>()?;
    let page =
        include_str!("page.html").replace("{scoreboard}", &scoreboard(reports)).replace("{papers}", &papers);
    for (name, csv) in reports.iter().flat_map(Report::csv_files) {
        files::write(&folder.join(name + ".csv"), &csv)?;
    }
    let path = folder.join("index.html");
    files::write(&path, &page)?;
    Ok(path)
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

fn paper(report: &Report) -> Result<String, Error> {
    let (authors, title) = (escape(report.authors), escape(report.title));
    let mut html = format!("<h2 id=\"{}\">{authors}<small>{title}</small></h2>\n", report.name);
    html += &paragraphs(&report.notes);
    for exhibit in &report.exhibits {
        let stem = report.file_stem(exhibit);
        let link = format!("<a class=\"csv\" href=\"{stem}.csv\">CSV</a>");
        html += &format!("<h3 id=\"{stem}\">{}. {} {link}</h3>\n", exhibit.label, escape(exhibit.title));
        html += &paragraphs(&exhibit.notes);
        html += &exhibit.render(|plain| Ok(table(plain)), charts).collect::<Result<String, _>>()?;
    }
    Ok(html)
}
