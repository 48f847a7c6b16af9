//! Writes the seed corpus of each fuzz target to `FOLDER/<target>/`.

use std::{env, fs, io, path::Path};

/// Each round generates three inputs for a target.
const ROUNDS: usize = 300;

fn main() -> io::Result<()> {
    let corpora = env::args_os()
        .nth(1)
        .ok_or_else(|| io::Error::other("usage: seed FOLDER"))?;
    for target in ztext_fuzz::inputs::TARGETS {
        let folder = Path::new(&corpora).join(target.name);
        fs::create_dir_all(&folder)?;
        for (number, input) in target.inputs(ROUNDS).enumerate() {
            fs::write(folder.join(format!("seed-{number}")), input)?;
        }
    }
    Ok(())
}
