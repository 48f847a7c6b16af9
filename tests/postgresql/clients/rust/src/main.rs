//! The `postgres` crate checks each value's type on the client,
//! so its statements cast to and from text.

use postgres::{Client, Error, NoTls};

fn main() -> Result<(), Error> {
    let arguments: Vec<String> = std::env::args().collect();
    let (mut client, texts) = (Client::connect(&arguments[1], NoTls)?, &arguments[2..]);
    for (id, text) in (0i32..).zip(texts) {
        client.execute("INSERT INTO t VALUES ($1, $2::text)", &[&id, text])?;
    }
    for text in texts {
        let row = client.query_one("SELECT k::text FROM t WHERE k = $1::text", &[text])?;
        assert_eq!(row.get::<_, &str>(0), text);
    }
    let row = client.query_one(
        "SELECT array_agg(k ORDER BY id)::text[] FROM t WHERE k = ANY ($1::text[])",
        &[&texts],
    )?;
    assert_eq!(row.get::<_, Vec<String>>(0), texts);
    Ok(())
}
