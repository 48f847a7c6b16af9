//! Each refusal names its cause.

use crate::rows::{column, email, train, trainer};
use crate::support::assert_fails;
use ztext::{ErrorKind, Limits, MAX_MODEL_BYTES, Model, ModelId};

#[test]
fn bad_values() {
    let model = Model::builtin();
    let check = model.check_byte();
    assert_fails(model.decompress(b""), ErrorKind::Malformed, "no check byte");
    assert_fails(
        model.decompress(&[check ^ 1, 0x55]),
        ErrorKind::WrongModel,
        "wrong check byte",
    );
    assert_fails(
        model.decompress(&[check, 0x55, 0]),
        ErrorKind::Malformed,
        "ends in a zero byte",
    );
}

#[test]
fn bad_model_files() {
    let file = train(&column(50, email)).as_bytes().to_vec();
    assert_fails(
        Model::from_bytes(b"hello"),
        ErrorKind::InvalidModel,
        "not a ztext model",
    );
    assert_fails(
        Model::from_bytes(&vec![0; MAX_MODEL_BYTES + 1]),
        ErrorKind::TooLarge,
        "limit",
    );
    for at in [4, 5] {
        let newer = [&file[..at], &[2], &file[at + 1..]].concat();
        assert_fails(Model::from_bytes(&newer), ErrorKind::NewerFormat, "upgrade");
    }
    for at in 0..file.len() {
        assert_fails(
            Model::from_bytes(&file[..at]),
            ErrorKind::InvalidModel,
            "invalid model",
        );
        let flipped = [&file[..at], &[file[at] ^ 1], &file[at + 1..]].concat();
        assert_fails(
            Model::from_bytes(&flipped),
            ErrorKind::InvalidModel,
            "invalid model",
        );
    }
}

#[test]
fn ids() {
    let model = train(&column(50, email));
    let full: String = model
        .hash()
        .iter()
        .map(|byte| format!("{byte:02X}"))
        .collect();
    assert_eq!(model.id().to_string(), full[..16].to_lowercase());
    for digits in [16, 17, 64] {
        let id: ModelId = full[..digits].parse().unwrap();
        assert!(id.matches(&model) && !id.is_builtin() && id.key() == model.id().key());
    }
    for name in [&full[..15], &format!("{full}0"), "", "0123456789abcdeg"] {
        assert_fails(
            name.parse::<ModelId>(),
            ErrorKind::InvalidArgument,
            "unknown model",
        );
    }
    assert_eq!(
        Model::from_bytes(Model::builtin().as_bytes())
            .unwrap()
            .id()
            .to_string(),
        "builtin"
    );
}

#[test]
fn bad_training() {
    let trainer = trainer(&column(500, email));
    assert_fails(
        trainer.train(Some(1023), &Limits::new()),
        ErrorKind::InvalidArgument,
        "max_bytes",
    );
    assert_fails(
        trainer.train(None, &Limits::new().cancel_when(&|| true)),
        ErrorKind::Cancelled,
        "cancelled",
    );
}
