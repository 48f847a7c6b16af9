//! What must hold for any bytes. The fuzz targets in `fuzz/` and the seeded tests both run these.
//!
//! The first byte of an input picks the options. The rest is used both as a stream and as a text.

use ztext::unicode::{self, Form, SortOptions, internals};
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

/// Line feeds cut the input into three texts, and the first is also put before the other two.
pub fn unicode(input: &[u8]) {
    let Some((&options, bytes)) = input.split_first() else { return };
    let valid = String::from_utf8_lossy(bytes);
    normal_forms(valid.as_bytes());
    assert_eq!(unicode::normalize(bytes, Form::Nfc).is_ok(), str::from_utf8(bytes).is_ok());

    let strength = ["", "strength=1", "strength=2", "strength=3"][usize::from(options % 4)];
    let options: SortOptions = strength.parse().unwrap();
    let options = if input[0] & 4 == 0 { options } else { options.shifted() };
    let compare = |a: &[u8], b: &[u8]| unicode::compare(a, b, options);
    for (source, is_valid) in [(bytes, false), (valid.as_bytes(), true)] {
        let mut parts = source.splitn(3, |&byte| byte == b'\n');
        let first = parts.next().unwrap();
        let texts: Vec<Vec<u8>> =
            parts.flat_map(|part| [part.to_vec(), [first, part].concat()]).chain([first.to_vec()]).collect();
        // In a total order, the number of lesser texts ranks them as the comparison does.
        let ranks: Vec<usize> = texts.iter().map(|a| texts.iter().filter(|b| compare(b, a).is_lt()).count()).collect();
        let keys: Vec<_> = texts.iter().map(|text| unicode::sort_key(text, options).ok()).collect();
        for (a, b) in (0..texts.len()).flat_map(|a| (0..texts.len()).map(move |b| (a, b))) {
            let order = compare(&texts[a], &texts[b]);
            assert_eq!(order, ranks[a].cmp(&ranks[b]));
            assert!(!is_valid || order == keys[a].as_ref().unwrap().cmp(keys[b].as_ref().unwrap()));
        }
    }
}

fn normal_forms(text: &[u8]) {
    let normalize = |text: &[u8], form| unicode::normalize(text, form).unwrap();
    let key = |text: &[u8]| unicode::sort_key(text, SortOptions::new().shifted()).unwrap();
    let [nfc, nfd, nfkc, nfkd] = [Form::Nfc, Form::Nfd, Form::Nfkc, Form::Nfkd].map(|form| normalize(text, form));
    for equivalent in [&nfc, &nfd] {
        assert_eq!([&normalize(equivalent, Form::Nfc), &normalize(equivalent, Form::Nfd)], [&nfc, &nfd]);
        assert_eq!(normalize(equivalent, Form::Nfkc), nfkc);
        assert_eq!(key(equivalent), key(text));
    }
    assert_eq!([&normalize(&nfkd, Form::Nfc), &normalize(&nfkc, Form::Nfd)], [&nfkc, &nfkd]);
}

/// What a reader accepts must pack again, and read back the same.
pub fn uddc(input: &[u8]) {
    let Some((&options, bytes)) = input.split_first() else { return };
    if let Ok(entries) = internals::unpack_decompositions(bytes) {
        assert_eq!(internals::unpack_decompositions(&internals::pack_decompositions(&entries)), Ok(entries));
    }
    let implicit_lines = usize::from(options % 2);
    if let Ok(table) = internals::unpack_collation(bytes, implicit_lines) {
        assert_eq!(internals::unpack_collation(&internals::pack_collation(&table), implicit_lines), Ok(table));
    }
    let rows = |table: &[u8]| {
        let mut rows = Vec::new();
        let small = |row: &[u32]| row.iter().map(|value| value % (1 << 26)).collect::<Vec<_>>();
        internals::unpack_rows(table, |row| rows.push(small(row))).map(|()| rows)
    };
    if let Ok(table) = rows(bytes) {
        assert_eq!(rows(&internals::pack_rows(&table)), Ok(table));
    }
}

/// A sound stream in each of the three table formats, made from the characters of `text`.
pub fn uddc_stream(options: u8, text: &[u8]) -> Vec<u8> {
    let characters: Vec<char> = String::from_utf8_lossy(text).chars().collect();
    let groups = characters.chunks(1 + usize::from(options) % 3);
    let numbers = |group: &[char]| group.iter().map(|&c| u32::from(c)).collect::<Vec<_>>();
    match options / 4 % 3 {
        0 => internals::pack_rows(&groups.map(numbers).collect::<Vec<_>>()),
        1 => {
            let entry = |group: &[char]| internals::Decomposition {
                character: group[0],
                compatibility: group[0].is_ascii(),
                mapping: numbers(group),
            };
            internals::pack_decompositions(&groups.map(entry).collect::<Vec<_>>())
        }
        _ => {
            let weights = |group: &[char]| group.iter().flat_map(|&c| [u32::from(c as u16), 0x20, 2]).collect();
            let entries =
                groups.map(|group| internals::CollationEntry { key: numbers(group), weights: weights(group) });
            let implicit = vec![[0xFB00, 0x17000, 0x187FF]; usize::from(options % 2)];
            internals::pack_collation(&internals::CollationTable { implicit, entries: entries.collect() })
        }
    }
}
