//! Keeps the library in memory once it is loaded.
//! SQLite unloads one whose entry point fails, although the functions that it registered up to then
//! are still called, and Rust's thread-local destructors would outlive it too.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(stays_loaded)");
    if std::env::var("CARGO_CFG_TARGET_OS")
        .is_ok_and(|os| ["linux", "android", "freebsd"].contains(&&*os))
    {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
        println!("cargo::rustc-cfg=stays_loaded");
    }
}
