//! What the conformance tests, the packing command, the fuzz targets and the methods' benchmark share.

pub mod data;
