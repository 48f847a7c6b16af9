//! What must hold for any bytes. The fuzz targets in `fuzz/` and the seeded tests both run these.
//!
//! The first byte of an input picks the options. The rest is used both as a stream and as a text.

use ztext::unishox::{self, Preset};
use ztext::{ErrorKind, Limits, Result, lzw, ppm, tn31};

/// Small enough that a stream which expands to the limit is still quick.
const LIMIT: usize = 1 << 17;

/// What `call` appends. It must keep the limit, and leave its buffer as it was when it fails.
fn decoded(call: impl FnOnce(&Limits, &mut Vec<u8>) -> Result<()>) -> Option<Vec<u8>> {
    let mut out = b"kept".to_vec();
    let result = call(&Limits::new().max_text_bytes(LIMIT), &mut out);
    let text = out.strip_prefix(b"kept").unwrap();
    assert!(text.len() <= if result.is_ok() { LIMIT } else { 0 });
    result.ok().map(|()| text.to_vec())
}

pub fn unishox_and_tn31(input: &[u8]) {
    let Some((&options, bytes)) = input.split_first() else { return };
    let preset = Preset::ALL[usize::from(options) % Preset::ALL.len()];
    let refused = |error: ztext::Error| assert_eq!((preset, error.kind()), (Preset::AlphaOnly, ErrorKind::InvalidText));

    let text = decoded(|limits, out| unishox::decompress_into(bytes, preset, limits, out));
    // Bytes that are already in the buffer must be out of a stream's reach.
    assert!(text.is_none() || text == unishox::decompress(bytes, preset).ok());
    match unishox::compress(bytes, preset) {
        Ok(stream) => {
            assert!(stream.len() <= 4 * bytes.len() + 1);
            assert_eq!(unishox::decompress(&stream, preset).unwrap(), bytes);
        }
        Err(error) => refused(error),
    }

    let mut earlier: Vec<&[u8]> = bytes.splitn(4, |&byte| byte == b'\n').collect();
    let line = earlier.pop().unwrap();
    // The line calls take no limit, and each byte of a stream can stand for 19,000.
    _ = unishox::decompress_line(&line[..line.len().min(64)], &earlier, preset);
    match unishox::compress_line(line, &earlier, preset) {
        Ok(stream) => assert_eq!(unishox::decompress_line(&stream, &earlier, preset).unwrap(), line),
        Err(error) => refused(error),
    }

    if let Some(text) = decoded(|limits, out| tn31::decompress_into(bytes, limits, out)) {
        assert!(str::from_utf8(&text).is_ok());
    }
    assert_eq!(tn31::compress(bytes).is_ok(), str::from_utf8(bytes).is_ok());
    let text = String::from_utf8_lossy(bytes);
    assert_eq!(tn31::decompress(&tn31::compress(text.as_bytes()).unwrap()).unwrap(), text.as_bytes());
}

/// A PPM or LZW stream with this header and code, and a right checksum.
pub fn seal(mut body: Vec<u8>) -> Vec<u8> {
    body.extend(crc32fast::hash(&body).to_le_bytes());
    body
}

/// The stream of `text` in the one of the six variants that `options` picks.
pub fn adaptive_stream(options: u8, text: &[u8]) -> Vec<u8> {
    match usize::from(options) % 6 {
        variant @ 0..3 => ppm::compress(text, ppm::Variant::ALL[variant]).unwrap(),
        variant => lzw::compress(text, lzw::Variant::ALL[variant - 3]).unwrap(),
    }
}

pub fn ppm_and_lzw(input: &[u8]) {
    let Some((&options, bytes)) = input.split_first() else { return };
    let stream = adaptive_stream(options, bytes);
    let decompress = if options % 6 < 3 { ppm::decompress_into } else { lzw::decompress_into };
    let mut text = Vec::new();
    decompress(&stream, &Limits::new(), &mut text).unwrap();
    assert_eq!(text, bytes);
    // The checksum would stop nearly every input before the decoder, so it is mended.
    for forged in [bytes.to_vec(), seal(bytes.to_vec()), seal([&stream[..2], bytes].concat())] {
        decoded(|limits, out| decompress(&forged, limits, out));
    }
}
