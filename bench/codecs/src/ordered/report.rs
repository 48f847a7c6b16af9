//! Formats the figures as Markdown tables.

use super::codecs::{BUILTIN, TRAINED, UNISHOX};
use super::measure::{Figures, Measured, means};

pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let head = format!(
        "| {} |\n|{}\n",
        header.join(" | "),
        "---|".repeat(header.len())
    );
    head + &rows.into_iter().map(line).collect::<String>() + "\n"
}

pub fn summary(files: &[Measured]) -> String {
    let row = |codec: Figures| {
        let model = if codec.model_kb > 0.0 {
            format!("{:.0} KB", codec.model_kb)
        } else {
            "none".into()
        };
        let order = if [TRAINED, BUILTIN].contains(&codec.codec) {
            "yes"
        } else {
            "no"
        };
        let figures = [
            format!("{:.2}", codec.ratio),
            format!("{:.0}", codec.encode),
            format!("{:.0}", codec.decode),
        ];
        [&[codec.codec.into()], &figures[..], &[model, order.into()]].concat()
    };
    let header = [
        "Codec",
        "Ratio",
        "Encode MB/s",
        "Decode MB/s",
        "Model",
        "Keeps order",
    ];
    table(&header, means(files).codecs.into_iter().map(row))
}

/// A table of each codec's ratio on each file, with the speeds of the first codec, which is ztext.
pub fn by_file(files: &[Measured]) -> String {
    let names = files[0].codecs.iter().map(|codec| codec.codec);
    let header: Vec<&str> = [""]
        .into_iter()
        .chain(names)
        .chain(["ztext encode MB/s", "ztext decode MB/s"])
        .collect();
    let row = |file: &Measured| {
        let ratios = file
            .codecs
            .iter()
            .map(|codec| format!("{:.2}", codec.ratio));
        let speeds =
            [file.codecs[0].encode, file.codecs[0].decode].map(|speed| format!("{speed:.0}"));
        [file.name.clone()]
            .into_iter()
            .chain(ratios)
            .chain(speeds)
            .collect()
    };
    table(&header, files.iter().map(row))
}

/// Formats the lowest `value` among the files, with the name of that file.
fn least<'a>(
    files: impl IntoIterator<Item = &'a Measured>,
    value: impl Fn(&Measured) -> f64,
) -> String {
    let file = files
        .into_iter()
        .min_by(|a, b| value(a).total_cmp(&value(b)))
        .unwrap();
    format!("{:.2} times (`{}`)", value(file), file.name)
}

/// How ztext compares with its peers where it does worst.
pub fn worst_cases(columns: &[Measured], sentences: &[Measured]) -> Vec<Vec<String>> {
    let over_best_peer = |file: &Measured| {
        let peers = file
            .codecs
            .iter()
            .filter(|codec| ![TRAINED, BUILTIN].contains(&codec.codec));
        file.of(TRAINED).ratio / peers.map(|codec| codec.ratio).fold(0.0, f64::max)
    };
    let over_unishox = |file: &Measured| file.of(BUILTIN).ratio / file.of(UNISHOX).ratio;
    let (hex, other): (Vec<_>, Vec<_>) = columns
        .iter()
        .chain(sentences)
        .partition(|file| ["hex", "uuid"].contains(&&file.name[..]));
    let rows = [
        (
            "Trained ratio against the best peer's",
            least(columns, over_best_peer),
        ),
        (
            "Built-in ratio against Unishox2's, on text",
            least(other, over_unishox),
        ),
        ("The same, on UUIDs and hex", least(hex, over_unishox)),
    ];
    rows.map(|(what, measured)| vec![what.into(), measured])
        .into()
}
