-- A large array is a file in arrays/, which `specs.resolved` names and which jobs share. Specs that
-- were stored earlier keep their arrays in that text.
CREATE TABLE array_uses (
    job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    name TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    PRIMARY KEY (job, name)
) STRICT, WITHOUT ROWID;
CREATE INDEX array_uses_by_name ON array_uses (name);

CREATE TABLE array_total (bytes INTEGER NOT NULL) STRICT;
INSERT INTO array_total VALUES (0);

CREATE TRIGGER array_first_used AFTER INSERT ON array_uses
WHEN NOT EXISTS (SELECT 1 FROM array_uses WHERE name = new.name AND job <> new.job) BEGIN
    UPDATE array_total SET bytes = bytes + new.bytes;
END;

CREATE TRIGGER array_last_used AFTER DELETE ON array_uses
WHEN NOT EXISTS (SELECT 1 FROM array_uses WHERE name = old.name) BEGIN
    UPDATE array_total SET bytes = bytes - old.bytes;
END;

-- The database is now measured as a whole, so `bytes` is that of the job's folder alone.
UPDATE jobs SET bytes = bytes - spec_bytes;
ALTER TABLE jobs DROP COLUMN spec_bytes;

-- Always empty: a row is added and deleted at once, to leave free pages for a full disk.
CREATE TABLE filler (zeros BLOB NOT NULL) STRICT;
-- The log must have room to cancel or delete the largest study.
CREATE INDEX studies_by_size ON studies (member_count);

-- Jobs from before there was a choice of method keep this sentence.
ALTER TABLE specs ADD COLUMN method_reason TEXT NOT NULL
    DEFAULT 'The staggered scheme was the only method when this job was posted.';
