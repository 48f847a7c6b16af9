//! Reads the outside data, from the folder that `ZTEXT_DATA` names.
//! A missing file causes a panic, so that no check is silently skipped.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn path(name: &str) -> PathBuf {
    Path::new(&env::var_os("ZTEXT_DATA").expect("ZTEXT_DATA must name the data's folder"))
        .join(name)
}

/// The bytes of a file, unpacked if its name ends in `.xz`.
pub fn bytes(name: &str) -> Vec<u8> {
    let path = path(name);
    if !name.ends_with(".xz") {
        return fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    }
    let xz = Command::new("xz")
        .arg("-dc")
        .arg(&path)
        .output()
        .expect("xz must be installed");
    assert!(
        xz.status.success(),
        "{}",
        String::from_utf8_lossy(&xz.stderr)
    );
    xz.stdout
}

pub fn text(name: &str) -> String {
    String::from_utf8(bytes(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// The name (without `.xz`) and the unpacked bytes of each `.xz` file in a folder, sorted by name.
pub fn folder(name: &str) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(path(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
    let names = entries.filter_map(|entry| {
        let file_name = entry.ok()?.file_name();
        Some(file_name.to_str()?.strip_suffix(".xz")?.to_owned())
    });
    let mut files: Vec<_> = names
        .map(|file| (file.clone(), bytes(&format!("{name}/{file}.xz"))))
        .collect();
    files.sort();
    files
}

/// The non-empty lines of `text`, split on LF only.
pub fn lines(text: &[u8]) -> Vec<&[u8]> {
    text.split(|&byte| byte == b'\n')
        .filter(|line| !line.is_empty())
        .collect()
}
