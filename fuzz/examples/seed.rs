//! Writes each target's first corpus into a folder of its name, in the folder that is given.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    let corpora = env::args_os()
        .nth(1)
        .ok_or_else(|| io::Error::other("usage: seed FOLDER"))?;
    for target in ztext_fuzz::inputs::TARGETS {
        let folder = Path::new(&corpora).join(target.name);
        fs::create_dir_all(&folder)?;
        for (number, input) in target.inputs(300).enumerate() {
            fs::write(folder.join(format!("seed-{number}")), input)?;
        }
    }
    Ok(())
}
