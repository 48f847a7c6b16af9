//! Packs the Unicode files in `ZTEXT_DATA` into `codec/data`.

use ztext::unicode::internals::pack_rows;
use ztext_conformance::ucd;

fn main() -> std::io::Result<()> {
    for (name, rows) in ucd::shipped_tables() {
        let packed = pack_rows(&rows);
        println!("{name}: {} rows in {} bytes", rows.len(), packed.len());
        std::fs::write(ucd::shipped_path(name), packed)?;
    }
    Ok(())
}
