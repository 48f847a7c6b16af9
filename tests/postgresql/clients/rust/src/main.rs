//! The `postgres` crate checks each value's type on the client.
//! So unless ztext is preloaded, its statements cast to and from text.

use postgres::{Client, Error, NoTls};

fn main() -> Result<(), Error> {
    let arguments: Vec<String> = std::env::args().collect();
    let mut client = Client::connect(&arguments[1], NoTls)?;
    let (cast, texts) = (&arguments[2], &arguments[3..]);
    for (id, text) in (0i32..).zip(texts) {
        let insert = format!("INSERT INTO t VALUES ($1, $2{cast})");
        client.execute(&insert, &[&id, text])?;
    }
    for text in texts {
        let find = format!("SELECT k{cast} FROM t WHERE k = $1{cast}");
        assert_eq!(client.query_one(&find, &[text])?.get::<_, &str>(0), text);
    }
    let all = format!("SELECT array_agg(k{cast} ORDER BY id) FROM t WHERE k{cast} = ANY ($1)");
    let row = client.query_one(&all, &[&texts])?;
    assert_eq!(row.get::<_, Vec<String>>(0), texts);
    Ok(())
}
