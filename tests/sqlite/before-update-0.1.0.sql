-- A dump of a table that release 0.1.0 converted, with a BEFORE UPDATE trigger. It is never made again.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE t_ztext(id INTEGER PRIMARY KEY, email TEXT/*ztext:*/, "email_decoded" "TEXT" COLLATE "BINARY" AS (ztext_from_storage("email", 'builtin'))/*ztext*/, n INT);
INSERT INTO t_ztext VALUES(1,X'4dae6e9b64',0);
CREATE TABLE copy(id INTEGER PRIMARY KEY, email TEXT);
INSERT INTO copy VALUES(1,'a@x');
PRAGMA writable_schema=ON;
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','t','t',0,'CREATE VIRTUAL TABLE "t" USING ztext(format=1, "email"=''builtin'')');
CREATE TRIGGER copied BEFORE UPDATE ON t_ztext BEGIN UPDATE copy SET email = NEW.email_decoded WHERE id = NEW.id; END;
PRAGMA writable_schema=OFF;
COMMIT;
