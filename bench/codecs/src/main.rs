//! Benchmarks ztext's codecs against other codecs, and prints sections of `docs/benchmarks.md`.

mod methods;
mod ordered;
mod timer;

use std::{env, process::ExitCode};

const USAGE: &str = "usage: ztext-bench ordered DIR [FILE...]
       ztext-bench unishox-tn31|ppm-lzw|unicode [FILE...]";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match &arguments[..] {
        [command, folder, paths @ ..] if command == "ordered" => ordered::run(folder, paths),
        [command, kind] if command == ordered::TRAIN => {
            ordered::train_and_report(kind.parse().unwrap())
        }
        _ if methods::run(&arguments) => {}
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
