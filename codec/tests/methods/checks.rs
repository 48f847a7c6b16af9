//! What must hold for any bytes. The fuzz targets in `fuzz/` and the seeded tests both run these.
//!
//! The first byte of an input picks the options. The rest is used both as a stream and as a text.

use ztext::unicode::{self, Form, SortOptions, internals};
use ztext::unishox::{self, Preset};
use ztext::{ErrorKind, Limits, Model, Result, Trainer, lzw, ppm, tn31};

/// The limit on decoded text. It is small, so that a stream that expands up to it is still quick.
const LIMIT: usize = 1 << 17;

/// Returns what `call` appends.
/// It checks that `call` obeys the limit, and changes nothing when it fails.
fn decoded(call: impl FnOnce(&Limits, &mut Vec<u8>) -> Result<()>) -> Option<Vec<u8>> {
    let mut out = b"kept".to_vec();
    let result = call(&Limits::new().max_text_bytes(LIMIT), &mut out);
    let text = out.strip_prefix(b"kept").unwrap();
    assert!(text.len() <= if result.is_ok() { LIMIT } else { 0 });
    result.ok().map(|()| text.to_vec())
}

pub fn unishox_and_tn31(input: &[u8]) {
    let Some((&options, bytes)) = input.split_first() else {
        return;
    };
    let preset = Preset::ALL[usize::from(options) % Preset::ALL.len()];
    let refused = |error: ztext::Error| {
        assert_eq!(
            (preset, error.kind()),
            (Preset::AlphaOnly, ErrorKind::InvalidText)
        )
    };

    let text = decoded(|limits, out| unishox::decompress_into(bytes, preset, limits, out));
    // A match in a stream must not be able to copy bytes that were in the buffer before the call.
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
    // The functions for lines take no limit, and one byte of a stream can expand to 19,000.
    _ = unishox::decompress_line(&line[..line.len().min(64)], &earlier, preset);
    match unishox::compress_line(line, &earlier, preset) {
        Ok(stream) => assert_eq!(
            unishox::decompress_line(&stream, &earlier, preset).unwrap(),
            line
        ),
        Err(error) => refused(error),
    }

    if let Some(text) = decoded(|limits, out| tn31::decompress_into(bytes, limits, out)) {
        assert!(str::from_utf8(&text).is_ok());
    }
    assert_eq!(tn31::compress(bytes).is_ok(), str::from_utf8(bytes).is_ok());
    let text = String::from_utf8_lossy(bytes);
    assert_eq!(
        tn31::decompress(&tn31::compress(text.as_bytes()).unwrap()).unwrap(),
        text.as_bytes()
    );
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
    let Some((&options, bytes)) = input.split_first() else {
        return;
    };
    let stream = adaptive_stream(options, bytes);
    let decompress = if options % 6 < 3 {
        ppm::decompress_into
    } else {
        lzw::decompress_into
    };
    let mut text = Vec::new();
    decompress(&stream, &Limits::new(), &mut text).unwrap();
    assert_eq!(text, bytes);
    // A wrong checksum would keep nearly every input from the decoder,
    // so it is replaced with the right one.
    for forged in [
        bytes.to_vec(),
        seal(bytes.to_vec()),
        seal([&stream[..2], bytes].concat()),
    ] {
        decoded(|limits, out| decompress(&forged, limits, out));
    }
}

/// Line feeds cut the input into three texts, and the first is also put before the other two.
pub fn unicode(input: &[u8]) {
    let Some((&options, bytes)) = input.split_first() else {
        return;
    };
    let valid = String::from_utf8_lossy(bytes);
    normal_forms(valid.as_bytes());
    assert_eq!(
        unicode::normalize(bytes, Form::Nfc).is_ok(),
        str::from_utf8(bytes).is_ok()
    );

    let strength = ["", "strength=1", "strength=2", "strength=3"][usize::from(options % 4)];
    let options: SortOptions = strength.parse().unwrap();
    let options = if input[0] & 4 == 0 {
        options
    } else {
        options.shifted()
    };
    let compare = |a: &[u8], b: &[u8]| unicode::compare(a, b, options);
    for (source, is_valid) in [(bytes, false), (valid.as_bytes(), true)] {
        let mut parts = source.splitn(3, |&byte| byte == b'\n');
        let first = parts.next().unwrap();
        let texts: Vec<Vec<u8>> = parts
            .flat_map(|part| [part.to_vec(), [first, part].concat()])
            .chain([first.to_vec()])
            .collect();
        // If the order is total,
        // ranking the texts by how many are less than each agrees with comparing them.
        let ranks: Vec<usize> = texts
            .iter()
            .map(|a| texts.iter().filter(|b| compare(b, a).is_lt()).count())
            .collect();
        let keys: Vec<_> = texts
            .iter()
            .map(|text| unicode::sort_key(text, options).ok())
            .collect();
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
    let [nfc, nfd, nfkc, nfkd] =
        [Form::Nfc, Form::Nfd, Form::Nfkc, Form::Nfkd].map(|form| normalize(text, form));
    for equivalent in [&nfc, &nfd] {
        assert_eq!(
            [
                &normalize(equivalent, Form::Nfc),
                &normalize(equivalent, Form::Nfd)
            ],
            [&nfc, &nfd]
        );
        assert_eq!(normalize(equivalent, Form::Nfkc), nfkc);
        assert_eq!(key(equivalent), key(text));
    }
    assert_eq!(
        [&normalize(&nfkd, Form::Nfc), &normalize(&nfkc, Form::Nfd)],
        [&nfkc, &nfkd]
    );
}

/// What a reader accepts must pack again, and read back the same.
pub fn uddc(input: &[u8]) {
    let Some((&options, bytes)) = input.split_first() else {
        return;
    };
    if let Ok(entries) = internals::unpack_decompositions(bytes) {
        assert_eq!(
            internals::unpack_decompositions(&internals::pack_decompositions(&entries)),
            Ok(entries)
        );
    }
    let implicit_lines = usize::from(options % 2);
    if let Ok(table) = internals::unpack_collation(bytes, implicit_lines) {
        assert_eq!(
            internals::unpack_collation(&internals::pack_collation(&table), implicit_lines),
            Ok(table)
        );
    }
    let rows = |table: &[u8]| {
        let mut rows = Vec::new();
        let small = |row: &[u32]| {
            row.iter()
                .map(|value| value % (1 << 26))
                .collect::<Vec<_>>()
        };
        internals::unpack_rows(table, |row| rows.push(small(row))).map(|()| rows)
    };
    if let Ok(table) = rows(bytes) {
        assert_eq!(rows(&internals::pack_rows(&table)), Ok(table));
    }
}

pub fn train(rows: &[&[u8]], max_bytes: Option<usize>) -> Model {
    let mut trainer = Trainer::new();
    rows.iter().for_each(|row| trainer.add(row));
    trainer.train(max_bytes, &Limits::new()).unwrap()
}

/// The input is one byte that gives a length, that many bytes of text lines,
/// and a model file without its checksum.
pub fn model(input: &[u8]) {
    let Some((lines, file)) = input
        .split_first()
        .and_then(|(&length, rest)| rest.split_at_checked(length.into()))
    else {
        return;
    };
    _ = Model::from_bytes(file);
    let file = [file, &crc32fast::hash(file).to_be_bytes()].concat();
    if let Ok(model) = Model::from_bytes(&file) {
        assert_eq!(model.as_bytes(), file);
        round_trip_and_order(&model, lines);
    }
}

/// Lines of text, under the built-in model or one that is trained on the first half of them.
pub fn ordered(input: &[u8]) {
    match input.split_first() {
        Some((0, lines)) => {
            let rows: Vec<&[u8]> = lines[..lines.len() / 2]
                .split(|&byte| byte == b'\n')
                .collect();
            let model = train(&rows, None);
            round_trip_and_order(&Model::from_bytes(model.as_bytes()).unwrap(), lines);
        }
        Some((_, lines)) => round_trip_and_order(Model::builtin(), lines),
        None => {}
    }
}

/// Each line is also decoded as if it were a code.
/// That gives texts that take the model's long edges.
fn round_trip_and_order(model: &Model, lines: &[u8]) {
    let mut texts = Vec::new();
    for line in lines.splitn(4, |&byte| byte == b'\n') {
        let read = decoded(|limits, out| model.decode_into(line, limits, out));
        for text in [line].into_iter().chain(read.as_deref()) {
            let shorter = &text[..text.len().saturating_sub(1)];
            texts.extend([
                text.to_vec(),
                shorter.to_vec(),
                [text, &[0]].concat(),
                [shorter, &[0xFF]].concat(),
            ]);
        }
    }
    texts.sort();
    texts.dedup();
    let values: Vec<Vec<u8>> = texts
        .iter()
        .map(|text| model.compress(text).unwrap())
        .collect();
    assert!(values.is_sorted_by(|a, b| a < b));
    for (at, (text, value)) in texts.iter().zip(&values).enumerate() {
        assert_eq!(&model.decompress(value).unwrap(), text);
        let end = model.prefix_end(text).unwrap();
        let with_prefix = texts[at..]
            .iter()
            .take_while(|other| other.starts_with(text))
            .count();
        assert_eq!(
            values.partition_point(|other| *other < end),
            at + with_prefix
        );
    }
}
