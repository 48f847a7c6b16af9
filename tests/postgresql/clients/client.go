// Go's lib/pq gives []byte for a type that it does not know, and string for text.
package main

import (
	"database/sql"
	"log"
	"os"
	"reflect"

	"github.com/lib/pq"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func expect(found, wanted any) {
	if !reflect.DeepEqual(found, wanted) {
		log.Fatalf("found %#v, wanted %#v", found, wanted)
	}
}

func main() {
	db, err := sql.Open("postgres", os.Args[1]+" sslmode=disable")
	check(err)
	cast, texts := os.Args[2], os.Args[3:]
	for id, text := range texts {
		_, err := db.Exec("INSERT INTO t VALUES ($1, $2)", id, text)
		check(err)
	}
	for _, text := range texts {
		var found any
		check(db.QueryRow("SELECT k"+cast+" FROM t WHERE k = $1", text).Scan(&found))
		expect(found, text)
	}
	var all []string
	query := "SELECT array_agg(k ORDER BY id) FROM t WHERE k = ANY ($1)"
	check(db.QueryRow(query, pq.Array(texts)).Scan(pq.Array(&all)))
	expect(all, texts)
}
