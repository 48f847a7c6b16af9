//! Short seeded runs of the fuzz targets' checks, which need no fuzzer.

use crate::{checks, inputs::TARGETS, support::hex};
use std::panic::catch_unwind;

#[test]
fn every_target_passes_its_seeded_inputs() {
    for target in TARGETS {
        for input in target.inputs(target.rounds) {
            assert!(
                catch_unwind(|| (target.check)(&input)).is_ok(),
                "{} fails on {input:02x?}",
                target.name
            );
        }
    }
}

/// Found by fuzzing: the encoder chose too narrow a delta for an entry whose mapping is empty.
#[test]
fn uddc_packs_an_empty_mapping() {
    checks::uddc(&hex(
        "a34cf8cfc8541708ff19999b06ef01000000000000000000fb0057ac0000000007000000000000000000000000090000000078",
    ));
}
