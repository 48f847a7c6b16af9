//! Trains a model, and searches a sorted set of compressed keys for a prefix.
//!
//! Run it with `cargo run -p ztext --example sorted_keys`.

use std::collections::BTreeSet;
use ztext::{Limits, Trainer};

fn main() -> ztext::Result<()> {
    let urls: Vec<String> = (0..10_000)
        .map(|number| format!("https://example.org/catalogue/item/{number}"))
        .collect();

    let mut trainer = Trainer::new();
    for url in &urls {
        trainer.add(url.as_bytes());
    }
    // Keep `model.as_bytes()` with the keys, since they cannot be read without it.
    let model = trainer.train(None, &Limits::new())?;

    let mut keys = BTreeSet::new();
    for url in &urls {
        keys.insert(model.compress(url.as_bytes())?);
    }
    let text_bytes: usize = urls.iter().map(String::len).sum();
    let key_bytes: usize = keys.iter().map(Vec::len).sum();
    println!("{text_bytes} bytes of text take {key_bytes} bytes as keys.");

    // The keys sort as their texts do, so a prefix is a range, and only the matches are decoded.
    let prefix = b"https://example.org/catalogue/item/999";
    for key in keys.range(model.compress(prefix)?..model.prefix_end(prefix)?) {
        println!("{}", String::from_utf8_lossy(&model.decompress(key)?));
    }
    Ok(())
}
