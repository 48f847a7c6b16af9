use crate::support::{assert_fails, check_call, long_text};
use std::cmp::Ordering;
use ztext::unicode::{self, Form, SortOptions, Strength};
use ztext::{ErrorKind, Limits};

fn normalize(text: &str, form: Form) -> String {
    String::from_utf8(unicode::normalize(text.as_bytes(), form).unwrap()).unwrap()
}

/// Checks a chain such as `a<b=B`, by keys and by comparison.
#[track_caller]
fn assert_order(options: &str, chain: &str) {
    let (options, texts): (SortOptions, Vec<&str>) =
        (options.parse().unwrap(), chain.split(['<', '=']).collect());
    for (pair, sign) in texts.windows(2).zip(chain.matches(['<', '='])) {
        let a = pair[0].as_bytes();
        let b = pair[1].as_bytes();
        let order = if sign == "<" {
            Ordering::Less
        } else {
            Ordering::Equal
        };
        let by_key = unicode::sort_key(a, options)
            .unwrap()
            .cmp(&unicode::sort_key(b, options).unwrap());
        assert_eq!(
            (by_key, unicode::compare(a, b, options)),
            (order, order),
            "{pair:?}"
        );
    }
}

#[test]
fn the_four_forms_differ_as_the_standard_says() {
    for (text, forms) in [
        (
            "\u{1E9B}\u{323}",
            [
                "\u{1E9B}\u{323}",
                "\u{17F}\u{323}\u{307}",
                "\u{1E69}",
                "s\u{323}\u{307}",
            ],
        ),
        ("ﬁ\u{212B}", ["ﬁÅ", "ﬁA\u{30A}", "fiÅ", "fiA\u{30A}"]),
        (
            "하\u{11AB}",
            [
                "한",
                "\u{1112}\u{1161}\u{11AB}",
                "한",
                "\u{1112}\u{1161}\u{11AB}",
            ],
        ),
        ("ｶﾞ", ["ｶﾞ", "ｶﾞ", "ガ", "カ\u{3099}"]),
        ("\u{958}", ["\u{915}\u{93C}"; 4]),
        ("\u{FEFF}\0\r\n ", ["\u{FEFF}\0\r\n "; 4]),
        ("", [""; 4]),
    ] {
        assert_eq!(
            [Form::Nfc, Form::Nfd, Form::Nfkc, Form::Nfkd].map(|form| normalize(text, form)),
            forms
        );
    }
}

#[test]
fn texts_sort_as_in_a_dictionary() {
    assert_order(
        "",
        "< <-<1<10<9<a<A<á=a\u{301}<Á<ab<cote<coté<côte<côté<z<α<и<ик<й<한<か<一<\u{378}<\u{FFFD}",
    );
    assert_order("strength=2", "a=A<á=Á<b");
    assert_order("strength=1", "a=A=á=Á<b<ss=ß<st");
    assert_order("", "de luge<de-luge<death<deluge");
    assert_order(
        "shifted",
        "death<de luge<de-luge<deluge<de Luge<de-Luge<deLuge<demark",
    );
    assert_order(
        "shifted strength=3",
        "death<de luge=de-luge=deluge<de Luge=deLuge<demark",
    );
}

#[test]
fn invalid_utf8_is_an_error_but_still_has_an_order() {
    assert_fails(
        unicode::normalize(b"caf\xe9", Form::Nfc),
        ErrorKind::InvalidText,
        "0xe9 at offset 3",
    );
    assert_fails(
        unicode::sort_key(b"\xed\xa0\x80", SortOptions::new()),
        ErrorKind::InvalidText,
        "invalid UTF-8",
    );
    let texts: [&[u8]; 6] = [
        "café".as_bytes(),
        b"cafz",
        "caf\u{FFFD}".as_bytes(),
        b"caf\x80",
        b"caf\xc3",
        b"cag",
    ];
    assert!(texts.is_sorted_by(|a, b| unicode::compare(a, b, SortOptions::new()).is_lt()));
}

/// If any of these took quadratic time, the test would not finish.
#[test]
fn a_million_marks_are_normalized_and_weighed() {
    for (base, marks) in [
        ("a", ["\u{301}", "\u{323}"]),
        ("\u{FB2}", ["\u{F72}", "\u{F71}"]),
        ("и", ["\u{306}", "\u{334}"]),
    ] {
        let text = base.to_owned() + &marks.concat().repeat(500_000);
        let sorted = base.to_owned() + &marks[1].repeat(500_000) + &marks[0].repeat(500_000);
        assert!(normalize(&text, Form::Nfd) == sorted);
        assert!(normalize(&normalize(&text, Form::Nfc), Form::Nfd) == sorted);
        let key = |text: &str| {
            unicode::sort_key(
                text.as_bytes(),
                SortOptions::new().strength(Strength::Secondary),
            )
        };
        assert!(key(&text).unwrap() == key(&sorted).unwrap());
    }
}

#[test]
fn options_parse_in_any_case_and_order() {
    let blind = SortOptions::new().strength(Strength::Primary);
    for (list, options) in [
        ("", SortOptions::new()),
        ("non-ignorable,unicode=17.0.0", SortOptions::new()),
        (" STRENGTH = 1 ", blind),
        ("Shifted, strength=1", blind.shifted()),
    ] {
        assert_eq!(list.parse(), Ok(options));
    }
    for option in [
        "strength=0",
        "strength=4",
        "strength",
        "unicode=18",
        "locale=sv",
    ] {
        assert_fails(
            option.parse::<SortOptions>(),
            ErrorKind::InvalidArgument,
            &format!("unknown option '{option}'"),
        );
    }
    for list in ["strength=1 strength=2", "shifted non-ignorable"] {
        assert_fails(
            list.parse::<SortOptions>(),
            ErrorKind::InvalidArgument,
            "contradicts",
        );
    }
    assert_eq!("NFkd".parse(), Ok(Form::Nfkd));
    assert_fails(
        "nf".parse::<Form>(),
        ErrorKind::InvalidArgument,
        "unknown form 'nf'",
    );
}

#[test]
fn the_limit_holds_for_text_that_grows() {
    let result = unicode::normalize_into(
        "ﷺ".as_bytes(),
        Form::Nfkc,
        &Limits::new().max_text_bytes(32),
        &mut Vec::new(),
    );
    assert_fails(result, ErrorKind::TooLarge, "32 bytes");
}

#[test]
fn keeps_the_promises_of_every_codec() {
    let text = unicode::normalize(&long_text(), Form::Nfd).unwrap();
    let composed = check_call(
        &|text, limits, out| unicode::normalize_into(text, Form::Nfc, limits, out),
        &text,
        text.len(),
    );
    let key = check_call(
        &|text, limits, out| unicode::sort_key_into(text, SortOptions::new(), limits, out),
        &text,
        text.len(),
    );
    assert!(key == unicode::sort_key(&composed, SortOptions::new()).unwrap());
}

#[test]
fn one_long_run_of_marks_can_be_cancelled_before_it_is_weighed() {
    let text = "a".to_owned() + &"\u{301}\u{323}".repeat(100_000);
    // The marks have no primary weight,
    // so only the check inside the run of marks can see the cancel.
    let options = SortOptions::new().strength(Strength::Primary);
    let key = |text: &[u8], limits: &Limits, out: &mut Vec<u8>| {
        unicode::sort_key_into(text, options, limits, out)
    };
    assert_eq!(
        check_call(&key, text.as_bytes(), text.len()),
        unicode::sort_key(b"a", options).unwrap()
    );
}
