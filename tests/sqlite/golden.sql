-- Made golden.db, once: sqlite3 -bail tests/sqlite/golden.db < tests/sqlite/golden.sql
-- That file is never made again. test_freeze.py also runs this script up to the line `.load`, for the plain twin.
PRAGMA page_size = 1024;
CREATE TABLE clauses(
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  line TEXT NOT NULL UNIQUE CHECK (line <> ''),
  tag TEXT COLLATE NOCASE UNIQUE,
  anything DEFAULT 'none'
);
CREATE TABLE notes(line TEXT REFERENCES clauses(line) ON UPDATE CASCADE, note TEXT, PRIMARY KEY (line, note))
  STRICT, WITHOUT ROWID;
CREATE VIRTUAL TABLE search USING fts5(line, content='clauses', content_rowid='id');
CREATE TRIGGER noted AFTER INSERT ON clauses WHEN NEW.id % 10 = 0 BEGIN
  INSERT INTO notes VALUES (NEW.line, 'every tenth: ' || NEW.tag);
END;
CREATE TRIGGER tidy AFTER UPDATE OF line ON clauses BEGIN
  UPDATE clauses SET line = trim(line) WHERE id = NEW.id;
END;
WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 60)
INSERT INTO clauses(line, tag, anything)
  SELECT 'Value ' || n || ' is compressed alone, and sorts as its text does.', 'Tâg ' || n,
         CASE n % 6 WHEN 0 THEN n WHEN 1 THEN n / 4.0 WHEN 2 THEN x'ff00' WHEN 3 THEN '' WHEN 4 THEN CAST(x'e900' AS TEXT) END
  FROM numbers;
INSERT INTO search(search) VALUES ('rebuild');

.load dist/sqlite/ztext
SELECT ztext_add_model(ztext_train(line)) FROM clauses;
SELECT ztext_enable('clauses', 'line', (SELECT model FROM ztext_models));
SELECT ztext_enable('clauses', 'tag', 'builtin'), ztext_enable('clauses', 'anything', 'builtin');
SELECT ztext_enable('notes', 'note', 'builtin', 'null_means_default');
VACUUM;
