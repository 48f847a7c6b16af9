//! The properties that hold for any bytes under any model.

use crate::rows::{awkward, models};
use crate::support::{Rng, check_codec};
use ztext::{Limits, Model};

/// Distinct texts in order.
/// With each random text come a prefix of it, and the texts that sort just after it.
fn texts(seed: u64) -> Vec<Vec<u8>> {
    let mut rng = Rng::new(seed);
    let mut texts = vec![vec![]];
    for _ in 0..1500 {
        let text = awkward(&mut rng);
        texts.push(text[..rng.below(text.len() + 1)].to_vec());
        texts.extend([&[0][..], &[0, 0], &[0xFF], &[]].map(|tail| [&text, tail].concat()));
    }
    texts.extend((0..=255).map(|byte| vec![byte]));
    texts.extend(
        [0, 0xFF]
            .into_iter()
            .flat_map(|byte| (0..600).map(move |count| vec![byte; count])),
    );
    texts.sort();
    texts.dedup();
    texts
}

#[test]
fn values_come_back_and_sort_as_their_texts() {
    let texts = texts(1);
    for model in models() {
        let values: Vec<Vec<u8>> = texts
            .iter()
            .map(|text| model.compress(text).unwrap())
            .collect();
        assert!(values.is_sorted_by(|a, b| a < b), "{model:?}");
        for (text, value) in texts.iter().zip(&values) {
            assert_eq!(&model.decompress(value).unwrap(), text, "{model:?}");
            let nuls = text.iter().filter(|&&byte| byte == 0).count();
            assert!(
                value.len() - 1 <= text.len() + text.len() / 32 + nuls / 8 + 9,
                "{model:?} {text:?}"
            );
        }
    }
}

#[test]
fn a_prefix_is_a_range() {
    let texts = texts(2);
    for model in models() {
        let values: Vec<Vec<u8>> = texts
            .iter()
            .map(|text| model.compress(text).unwrap())
            .collect();
        for prefix in texts
            .iter()
            .step_by(97)
            .chain([&vec![0xFF], &vec![b'a', 0xFF]])
        {
            let range = model.compress(prefix).unwrap()..model.prefix_end(prefix).unwrap();
            assert!(
                texts
                    .iter()
                    .zip(&values)
                    .all(|(text, value)| range.contains(value) == text.starts_with(prefix))
            );
        }
    }
}

/// A model that was just loaded codes its first values without tables.
#[test]
fn a_reloaded_model_gives_the_same_bytes_from_its_first_call() {
    for model in models() {
        for text in texts(3).iter().step_by(101) {
            let fresh = Model::from_bytes(model.as_bytes()).unwrap();
            let value = model.compress(text).unwrap();
            assert_eq!(fresh.id(), model.id());
            assert_eq!(fresh.compress(text).unwrap(), value);
            assert_eq!(&fresh.decompress(&value).unwrap(), text);
        }
    }
}

#[test]
fn calls_append_keep_their_limit_and_can_be_cancelled() {
    for model in models() {
        check_codec(
            &|text, limits, out| model.compress_into(text, limits, out),
            &|value, limits, out| model.decompress_into(value, limits, out),
        );
    }
}

#[test]
fn long_noise_grows_by_a_thirty_second_at_most() {
    let noise: Vec<u8> = Rng::new(4)
        .bytes(1 << 20)
        .into_iter()
        .map(|byte| byte.max(1))
        .collect();
    for model in models() {
        let value = model.compress(&noise).unwrap();
        assert!(value.len() <= noise.len() + noise.len() / 32 + 10);
        assert!(model.decompress(&value).unwrap() == noise);
    }
}

#[test]
fn any_bytes_decode_to_an_error_or_to_bounded_text() {
    let mut rng = Rng::new(5);
    for model in models() {
        let mut refused = 0;
        let mut out = Vec::new();
        for _ in 0..20_000 {
            let value = model.compress(&awkward(&mut rng)).unwrap();
            let code = rng.damage(value[1..].to_vec());
            out.clear();
            refused += usize::from(model.decode_into(&code, &Limits::new(), &mut out).is_err());
            assert!(out.len() <= 15 * (8 * code.len() + 2));
        }
        assert!(refused > 0);
    }
}
