-- The same two tables, plain and compressed, side by side. scripts/demo runs this.
.load dist/sqlite/ztext

CREATE TEMP TABLE paths(path TEXT);
.mode ascii
.separator "\037" "\n"
.import --schema temp build/demo/paths.txt paths

CREATE TABLE folders(path TEXT PRIMARY KEY, depth INTEGER) WITHOUT ROWID;
CREATE TABLE files(id INTEGER PRIMARY KEY, folder TEXT NOT NULL REFERENCES folders, name TEXT NOT NULL);
CREATE INDEX files_by_folder ON files(folder, name);
INSERT INTO files(folder, name)
  SELECT folder, substr(path, length(folder) + 1)
  FROM (SELECT path, rtrim(path, replace(path, '/', '')) AS folder FROM paths);
INSERT INTO folders SELECT DISTINCT folder, length(folder) - length(replace(folder, '/', '')) FROM files;
VACUUM INTO 'build/demo/plain.db';

.mode box
.print
.print "What ztext_shrink would do:"
SELECT table_name || '.' || column_name AS "column", action, bytes_now, bytes_after, model_group AS model
FROM ztext_shrink_plan();

.print
.print "One call does it:"
SELECT ztext_shrink() AS "columns converted";
VACUUM;

ATTACH 'build/demo/plain.db' AS plain;
.print
.print "The two files, with their indexes and models:"
SELECT plain AS "plain bytes", ztext AS "ztext bytes", round(1.0 * ztext / plain, 2) AS ratio
FROM (SELECT length(readfile('build/demo/plain.db')) AS plain, length(readfile('build/demo/ztext.db')) AS ztext);

-- Reading each table once loads its model and warms the cache, for both sides.
CREATE TEMP TABLE warm AS SELECT max(folder || name) FROM main.files UNION SELECT max(folder || name) FROM plain.files;

.print
.print "A join on the compressed key: SELECT depth, count(*) FROM folders JOIN files ON folder = path GROUP BY depth"
.eqp on
.timer on
.print "-- plain"
CREATE TEMP TABLE plain_join AS
  SELECT depth, count(*) FROM plain.folders JOIN plain.files ON folder = path GROUP BY depth;
.print "-- ztext"
CREATE TEMP TABLE ztext_join AS
  SELECT depth, count(*) FROM main.folders JOIN main.files ON folder = path GROUP BY depth;
.timer off
.eqp off

-- The fullest folder gives a prefix that exists on any machine. The shell can only pass it on through a file.
CREATE TEMP TABLE search AS
  SELECT 'SELECT folder, name FROM %s.files WHERE folder GLOB ' || quote(folder || '*') AS sql
  FROM plain.files WHERE folder NOT GLOB '*[[*?%]*' GROUP BY folder ORDER BY count(*) DESC LIMIT 1;
.mode list
.once build/demo/search.sql
SELECT format('CREATE TEMP VIEW plain_query AS ' || sql || ';', 'plain')
    || format('CREATE TEMP VIEW ztext_query AS ' || sql || ';', 'main') FROM search;
.read build/demo/search.sql
.print
SELECT 'A prefix search: ' || replace(sql, '%s.', '') FROM search;
.eqp on
.timer on
.print "-- plain"
CREATE TEMP TABLE plain_search AS SELECT * FROM plain_query;
.print "-- ztext"
CREATE TEMP TABLE ztext_search AS SELECT * FROM ztext_query;
.timer off
.eqp off

-- The CHECK stops the demo if the two sides differ.
CREATE TEMP TABLE results(query, plain_rows, ztext_rows, shared_rows,
  CHECK (plain_rows = shared_rows AND ztext_rows = shared_rows));
INSERT INTO results VALUES
  ('join', (SELECT count(*) FROM plain_join), (SELECT count(*) FROM ztext_join),
   (SELECT count(*) FROM (SELECT * FROM plain_join INTERSECT SELECT * FROM ztext_join))),
  ('prefix search', (SELECT count(*) FROM plain_search), (SELECT count(*) FROM ztext_search),
   (SELECT count(*) FROM (SELECT * FROM plain_search INTERSECT SELECT * FROM ztext_search)));
.print
.print "The results are equal:"
.mode box
SELECT * FROM results;
