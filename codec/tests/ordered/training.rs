//! Tests of the trainer:
//! the model's size, text that differs from the sample, and what a model reveals.

use crate::rows::{code_bytes, column, drawn_from, email, models, ratio, sentence, train, trainer};
use crate::support::Rng;
use std::ops::RangeInclusive;
use ztext::{Limits, Model};

type Kind = fn(&mut Rng, usize) -> String;

const HEX: &str = "0123456789abcdef";

fn uuid(rng: &mut Rng, _: usize) -> String {
    [8, 4, 4, 4, 12]
        .map(|count| drawn_from(rng, HEX.chars(), count))
        .join("-")
}

fn log_line(rng: &mut Rng, month: &str, year: usize) -> String {
    let time = format!(
        "{:02}:{:02}:{:02}",
        rng.below(24),
        rng.below(60),
        rng.below(60)
    );
    format!(
        "{month} {:02} {year} {time} gateway session opened for {}",
        1 + rng.below(28),
        email(rng, 0)
    )
}

#[test]
fn ratios_on_new_rows_keep_their_floor() {
    let id = |rng: &mut Rng, _| drawn_from(rng, '1'..='9', 1) + &drawn_from(rng, HEX.chars(), 7);
    let kinds: [(Kind, f64); 4] = [(email, 8.0), (sentence, 8.5), (uuid, 2.05), (id, 1.8)];
    for (kind, floor) in kinds {
        let ratio = ratio(&train(&column(20_000, kind)), &column(2000, kind));
        assert!(ratio > floor, "{ratio} is under {floor}");
    }
}

#[test]
fn the_builtin_model_keeps_its_floor() {
    let lines = |text: &str| text.lines().map(Vec::from).collect::<Vec<_>>();
    let prose = lines(
        "The committee will publish its report on the future of the railway next week.\n\
         Die Regierung hat am Montag ein neues Gesetz für kleine Unternehmen beschlossen.\n\
         Правительство объявило о новых мерах поддержки малого бизнеса.\n\
         政府は来年から新しい制度を始めると発表しました。",
    );
    assert!(ratio(Model::builtin(), &prose) > 2.6);
    assert!(ratio(Model::builtin(), &column(500, uuid)) > 1.75);
}

#[test]
fn the_same_rows_in_any_order_give_the_same_model() {
    let mut rows = column(3000, email);
    let first = train(&rows).id();
    rows.reverse();
    assert_eq!(train(&rows).id(), first);
}

#[test]
fn max_bytes_holds_and_more_is_denser() {
    let noise = |rng: &mut Rng, _| drawn_from(rng, ' '..='\u{17f}', 12);
    for kind in [noise, email, uuid, |rng: &mut Rng, _| rng.text(6)] {
        let rows = column(5000, kind);
        let sizes = [1024, 3000, 10_000].map(|max_bytes| {
            let model = trainer(&rows)
                .train(Some(max_bytes), &Limits::new())
                .unwrap();
            assert!(model.as_bytes().len() <= max_bytes);
            code_bytes(&model, &rows)
        });
        assert!(sizes[2] <= sizes[0], "{sizes:?}");
    }
}

#[test]
fn a_column_gets_the_model_that_makes_it_smallest() {
    assert!(
        trainer(&[])
            .train_for_column(&Limits::new())
            .unwrap()
            .is_none()
    );
    assert!(
        trainer(&column(10, email))
            .train_for_column(&Limits::new())
            .unwrap()
            .is_none()
    );
    for count in [500, 5000] {
        let rows = column(count, |rng, number| {
            format!("{} <{}> #{number}", sentence(rng, 0), email(rng, 0))
        });
        let total = |model: Model| model.as_bytes().len() + code_bytes(&model, &rows);
        let fitted = total(
            trainer(&rows)
                .train_for_column(&Limits::new())
                .unwrap()
                .unwrap(),
        );
        for max_bytes in [1024, 2000, 4000, 8000, 16_000, 1 << 20] {
            let other = total(
                trainer(&rows)
                    .train(Some(max_bytes), &Limits::new())
                    .unwrap(),
            );
            assert!(
                fitted <= other + other / 100,
                "{count} rows: {fitted}, but {other} with {max_bytes}"
            );
        }
    }
}

#[test]
fn rows_beyond_the_sample_are_drawn_from_all_over() {
    let rows = column(300_000, |rng, number| {
        if number < 200_000 {
            sentence(rng, 0)
        } else {
            email(rng, 0)
        }
    });
    assert!(ratio(&train(&rows), &column(1000, email)) > 6.0);
}

#[test]
fn text_that_the_sample_lacked_hardly_grows() {
    let scripts = [
        'а'..='я',
        'α'..='ω',
        'ก'..='ฮ',
        '一'..='龥',
        '가'..='힣',
        '😀'..='🙏',
    ];
    let hindi = train(&column(3000, |rng, _| drawn_from(rng, 'क'..='ह', 12)));
    for script in scripts {
        let words = |rng: &mut Rng, count| {
            (0..count)
                .map(|_| drawn_from(rng, script.clone(), 6))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let names = column(200, |rng, _| words(rng, 2));
        let sentences = column(200, |rng, _| words(rng, 8));
        for model in &models()[..4] {
            assert!(ratio(model, &names) > 1.0 / 1.15, "{script:?} {model:?}");
        }
        for model in models().into_iter().chain([&hindi]) {
            assert!(
                ratio(model, &sentences) > 1.0 / 1.15,
                "{script:?} {model:?}"
            );
        }
    }
    let mut rng = Rng::new(1);
    let noise: Vec<Vec<u8>> = (0..500).map(|_| rng.bytes(8)).collect();
    assert!(models().into_iter().all(|model| ratio(model, &noise) > 0.5));
}

#[test]
fn single_words_hardly_grow_where_the_sample_lacked_their_script_or_had_a_few_rows_of_it() {
    let word = |script: RangeInclusive<char>, len| {
        move |rng: &mut Rng, _| drawn_from(rng, script.clone(), len)
    };
    let digits = |rng: &mut Rng, _| drawn_from(rng, '0'..='9', 9);
    let with_hindi = |rng: &mut Rng, number| {
        if number < 10 {
            word('क'..='ह', 4)(rng, 0)
        } else {
            sentence(rng, 0)
        }
    };
    for (model, words) in [
        (
            train(&column(5000, digits)),
            column(200, word('a'..='z', 12)),
        ),
        (
            train(&column(5000, word('一'..='丿', 6))),
            column(200, word('a'..='z', 12)),
        ),
        (
            train(&column(20_000, with_hindi)),
            column(200, word('ก'..='ฮ', 4)),
        ),
    ] {
        let growth = 1.0 / ratio(&model, &words);
        assert!(growth < 1.15, "{growth} under {model:?}");
    }
}

#[test]
fn ids_and_dates_count_on_past_the_sample() {
    let order = |number: usize| format!("purchase-order-{number:09}");
    let model = train(&column(20_000, |_, number| order(number)));
    for (from, floor) in [(20_000, 3.0), (7_000_000, 2.5), (500_000_000, 2.0)] {
        let ratio = ratio(&model, &column(2000, |_, number| order(from + 7 * number)));
        assert!(ratio > floor, "{from}: {ratio}");
    }
    let model = train(&column(10_000, |rng, _| log_line(rng, "Mar", 2024)));
    for (month, year) in [("Mar", 2025), ("Oct", 2031)] {
        let ratio = ratio(&model, &column(1000, |rng, _| log_line(rng, month, year)));
        assert!(ratio > 3.0, "{month} {year}: {ratio}");
    }
}

/// Whoever holds a model can try to finish a value by asking which next character is cheapest.
/// This gives them every prefix of the secret,
/// and counts how often the true character is the single best guess.
fn guessed(model: &Model, lead: &str, secret: &str, alphabet: &[char]) -> usize {
    let share = |text: String| {
        let bounds = [
            model.compress(text.as_bytes()).unwrap(),
            model.prefix_end(text.as_bytes()).unwrap(),
        ];
        let same = bounds[0]
            .iter()
            .zip(&bounds[1])
            .take_while(|(a, b)| a == b)
            .count();
        let rest = |bound: &[u8]| {
            bound[same..]
                .iter()
                .take(12)
                .rev()
                .fold(0.0, |sum, &byte| (sum + f64::from(byte)) / 256.0)
        };
        (rest(&bounds[1]) - rest(&bounds[0])).log2() - 8.0 * same as f64
    };
    let is_guessed = |&(at, truth): &(usize, char)| {
        let share = |next: char| share(format!("{lead}{}{next}", &secret[..at]));
        alphabet
            .iter()
            .all(|&other| other == truth || share(other) < share(truth))
    };
    secret.char_indices().filter(is_guessed).count()
}

#[test]
fn a_secret_in_a_few_rows_cannot_be_read_from_the_model() {
    let alphabet: Vec<char> = ('A'..='Z').chain('a'..='z').chain('0'..='9').collect();
    let secret = drawn_from(&mut Rng::new(9), alphabet.clone(), 40);
    let planted = |rows: usize, repeats: usize, kind: Kind| {
        let row = format!("token {}", vec![&secret[..]; repeats].join(" token "));
        let model = train(&column(4000, |rng, number| {
            if number < rows {
                row.clone()
            } else {
                kind(rng, number)
            }
        }));
        guessed(&model, "token ", &secret, &alphabet)
    };
    for kind in [email, sentence, uuid] {
        for (rows, repeats) in [(1, 1), (7, 1), (3, 30)] {
            let count = planted(rows, repeats, kind);
            assert!(
                count <= 8,
                "{count} of 40 characters, from {rows} rows with {repeats} each"
            );
        }
        assert!(
            planted(200, 1, kind) >= 30,
            "the method must be able to find a common value"
        );
    }
}
