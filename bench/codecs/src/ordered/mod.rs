//! Benchmarks the ordered codec against other codecs for short strings.

mod chart;
mod codecs;
mod measure;
mod report;
mod stress;

use measure::Measured;
use std::{fs, path::Path};
use stress::Files;
use ztext_conformance::data;

const METHOD: &str = "Each value is compressed alone. A trained codec learns from a file's even rows, and all are measured \
on its odd rows, with every answer checked. A ratio is text bytes over compressed bytes, without the model or ztext's check \
byte. Speeds are MB of text a CPU second, the best of 7 turns, each after a pass that warms the caches. \
Summaries are geometric means. ztext's model is \
that of `ztext_train`. zstd is level 3 with a 110 KB dictionary and no magic number. \
OnPair gets its best of 12, 14 and 16 bits, bit-packed, and encodes in bulk.";

const RECORDS: &str = "### JSON records\n\n16,000 records of Debian 12's package index, of about 600 bytes each. \
They are measured as the columns are, with zstd at its slow level 19 too.\n\n";

/// The argument that makes this program train one model and exit.
/// Training runs in its own process, so that the peak memory is that of the training alone.
pub const TRAIN: &str = "--train";

pub fn train_and_report(kind: usize) {
    stress::train_and_report(kind, &corpus("columns"));
}

/// Writes `ordered.md` and `chart.svg` to `folder`, and prints `ordered.md`.
/// It measures the files in `paths`, or the corpus in `ZTEXT_DATA` if there are none.
pub fn run(folder: &str, paths: &[String]) {
    let files = if paths.is_empty() {
        corpus("columns")
    } else {
        paths.iter().map(|path| own_file(path)).collect()
    };
    let columns = measure_all(&files, measure::column);
    let mut page =
        format!("## Short values\n\n{METHOD}\n\n![Ratio against decode speed](chart.svg)\n\n");
    page += &(report::summary(&columns) + "Ratios by column:\n\n" + &report::by_file(&columns));
    if paths.is_empty() {
        page += &corpus_sections(&files, &columns);
    }
    print!("{page}");
    fs::create_dir_all(folder).unwrap();
    fs::write(Path::new(folder).join("ordered.md"), page).unwrap();
    fs::write(
        Path::new(folder).join("chart.svg"),
        chart::svg(&measure::means(&columns)),
    )
    .unwrap();
}

fn corpus_sections(files: &Files, columns: &[Measured]) -> String {
    let languages = corpus("sentences");
    let sentences = measure_all(&languages, measure::untrained);
    let mut worst = report::worst_cases(columns, &sentences);
    let cases = [
        "the sentences of a language",
        "single words of 12 bytes or more, in a script that the model lacks",
        "such words of another language, in the model's own script",
        "8 to 63 random bytes",
    ];
    for (what, expansion) in cases
        .into_iter()
        .zip(stress::worst_expansions(files, &languages))
    {
        let what = format!("Compressed size over original size, under any column's model: {what}");
        worst.push(vec![what, format!("{expansion:.2}")]);
    }
    let training = stress::KINDS
        .into_iter()
        .enumerate()
        .map(|(kind, (rows, name))| {
            let (seconds, megabytes) = stress::training_cost(kind);
            vec![
                name.into(),
                rows.to_string(),
                format!("{seconds:.1}"),
                format!("{megabytes:.0}"),
            ]
        });
    let mut page = String::from(
        "FSST and OnPair encode faster than ztext and decode several times as fast, and keep no order. The built-in model \
         learnt from the even rows of `chinese`, `city`, `japanese`, `movies`, `urls2`, `wiki` and `wikipedia`, which \
         flatters its figures on those.\n\n### Without training\n\n400 news sentences in each of 30 languages. No model \
         has seen any of them. The built-in one's settings were chosen on held-out rows of `corpus/train`, starting from a \
         method whose figures on these sentences were known.\n\n",
    );
    page += &(report::summary(&sentences) + &report::by_file(&sentences));
    page += RECORDS;
    page += &report::summary(&measure_all(&corpus("records"), measure::records));
    page += "### Worst cases, and the cost of training\n\n";
    page += &report::table(&["The worst column or language", "Measured"], worst);
    page + &report::table(&["Training on", "Rows", "Seconds", "Memory, MB"], training)
}

fn measure_all(files: &Files, measure: fn(&str, &[u8]) -> Measured) -> Vec<Measured> {
    files
        .iter()
        .map(|(name, file)| measure(name, file))
        .collect()
}

fn corpus(folder: &str) -> Vec<(String, Vec<u8>)> {
    data::folder(&format!("corpus/{folder}"))
        .into_iter()
        .map(|(name, file)| named(&name, file))
        .collect()
}

fn own_file(path: &str) -> (String, Vec<u8>) {
    named(
        path,
        fs::read(path).unwrap_or_else(|error| panic!("cannot read {path}: {error}")),
    )
}

/// A file's short name, and its bytes with a line end after the last line.
fn named(path: &str, mut file: Vec<u8>) -> (String, Vec<u8>) {
    file.push(b'\n');
    (
        Path::new(path)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into(),
        file,
    )
}
