//! The main job through rusqlite, from several threads.
//! Its arguments are the library and a new file.

use rusqlite::{Connection, Result};
use std::{thread, time::Duration};

fn open() -> Result<Connection> {
    let arguments: Vec<_> = std::env::args().collect();
    let db = Connection::open(&arguments[2])?;
    db.busy_timeout(Duration::from_secs(60))?;
    // SAFETY: the library is this project's own, and no untrusted SQL runs.
    unsafe {
        db.load_extension_enable()?;
        db.load_extension(&arguments[1], None::<&str>)?;
    }
    db.execute_batch("PRAGMA synchronous = OFF")?;
    Ok(db)
}

fn write_and_read(worker: u32) -> Result<()> {
    let db = open()?;
    for number in 0..500 {
        let email = format!("wörker{worker}.{number}@example.com");
        assert_eq!(
            db.execute("INSERT INTO users(email) VALUES (?1)", [&email])?,
            1
        );
        let id: i64 = db.query_row("SELECT id FROM users WHERE email = ?1", [&email], |row| {
            row.get(0)
        })?;
        assert_eq!(id, db.last_insert_rowid());
    }
    Ok(())
}

fn main() -> Result<()> {
    let db = open()?;
    db.query_row("PRAGMA journal_mode = WAL", [], |_| Ok(()))?;
    db.execute(
        "CREATE TABLE users(id INTEGER PRIMARY KEY, email TEXT UNIQUE)",
        [],
    )?;
    db.query_row("SELECT ztext_enable('users', 'email')", [], |_| Ok(()))?;
    let workers: Vec<_> = (0..4)
        .map(|worker| thread::spawn(move || write_and_read(worker)))
        .collect();
    workers
        .into_iter()
        .try_for_each(|worker| worker.join().expect("a worker failed"))?;
    println!(
        "{}",
        db.query_row("SELECT ztext_verify('users', 'email')", [], |row| row
            .get::<_, i64>(0))?
    );
    db.close().map_err(|(_, error)| error)
}
