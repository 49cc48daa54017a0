-- A study with a tolerance gains its jobs one by one, so it does not end with its last job: it is
-- open until it has an outcome.
ALTER TABLE studies ADD COLUMN open INTEGER NOT NULL DEFAULT 0;
ALTER TABLE studies ADD COLUMN best TEXT;
ALTER TABLE studies ADD COLUMN outcome TEXT;
CREATE INDEX studies_open ON studies (seq) WHERE open AND status < 2;

DROP TRIGGER study_ends;
CREATE TRIGGER study_ends AFTER UPDATE OF changes ON studies
WHEN NOT new.open AND NOT EXISTS (SELECT 1 FROM jobs WHERE study = new.seq AND status < 2) BEGIN
    UPDATE studies
    SET status = iif(EXISTS (SELECT 1 FROM jobs WHERE study = new.seq AND status = 2), 2, 3),
        finished_at = CAST(round((julianday() - 2440587.5) * 86400000) AS INTEGER)
    WHERE seq = new.seq;
END;
