//! Short seeded runs of the fuzz targets' checks, on sound and damaged texts and streams, and on random bytes.

use crate::checks;
use crate::support::Rng;
use ztext::tn31;
use ztext::unishox::{self, Preset};

/// Gives `check` three inputs a round: a text, what `encode` makes of one with the same options byte, and noise.
fn run(check: fn(&[u8]), rounds: usize, encode: impl Fn(u8, &[u8]) -> Vec<u8>) {
    let mut rng = Rng::new(rounds as u64);
    for _ in 0..rounds {
        let (options, text, length) = (rng.below(256) as u8, rng.text(12).into_bytes(), rng.below(40));
        for bytes in [rng.damage(encode(options, &text)), rng.damage(text), rng.bytes(length)] {
            check(&[&[options], &bytes[..]].concat());
        }
    }
}

#[test]
fn unishox_and_tn31() {
    run(checks::unishox_and_tn31, 20_000, |options, text| {
        unishox::compress(text, Preset::ALL[usize::from(options) % Preset::ALL.len()]).unwrap_or_default()
    });
    run(checks::unishox_and_tn31, 10_000, |_, text| tn31::compress(text).unwrap());
}

#[test]
fn ppm_and_lzw() {
    run(checks::ppm_and_lzw, 3000, |options, text| {
        let stream = checks::adaptive_stream(options, text);
        stream[..stream.len() - 4].to_vec()
    });
}

#[test]
fn unicode() {
    run(checks::unicode, 5000, |options, text| [text, Rng::new(options.into()).text(3).as_bytes(), text].join(&b'\n'));
}

#[test]
fn uddc() {
    run(checks::uddc, 4000, checks::uddc_stream);
}
