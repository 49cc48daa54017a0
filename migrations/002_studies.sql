CREATE TABLE studies (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    idempotency_key TEXT,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    status INTEGER NOT NULL DEFAULT 0,
    created_at INTEGER NOT NULL,
    finished_at INTEGER,
    member_count INTEGER NOT NULL,
    refused INTEGER NOT NULL DEFAULT 0,
    changes INTEGER NOT NULL DEFAULT 0  -- raising it brings `status` up to date
) STRICT;

CREATE INDEX studies_by_status ON studies (status);
CREATE INDEX studies_by_end ON studies (finished_at) WHERE finished_at IS NOT NULL;
CREATE UNIQUE INDEX studies_by_key ON studies (idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE TABLE study_requests (
    study INTEGER PRIMARY KEY REFERENCES studies ON DELETE CASCADE,
    request TEXT NOT NULL
) STRICT;

-- A member has a job or a problem. It stays when its job is deleted.
CREATE TABLE members (
    study INTEGER NOT NULL REFERENCES studies ON DELETE CASCADE,
    position INTEGER NOT NULL,
    job TEXT,
    problem TEXT,
    settings TEXT,
    PRIMARY KEY (study, position)
) STRICT;

ALTER TABLE jobs ADD COLUMN study INTEGER REFERENCES studies ON DELETE CASCADE;
CREATE INDEX jobs_by_study ON jobs (study, status) WHERE study IS NOT NULL;
-- A study's jobs expire with it.
CREATE INDEX jobs_by_end ON jobs (finished_at) WHERE finished_at IS NOT NULL AND study IS NULL;

CREATE TRIGGER study_follows_update AFTER UPDATE OF status ON jobs
WHEN new.study IS NOT NULL AND new.status <> old.status BEGIN
    UPDATE studies SET changes = changes + 1, status = 1 WHERE seq = new.study AND status < 2;
END;

CREATE TRIGGER study_follows_delete AFTER DELETE ON jobs WHEN old.study IS NOT NULL BEGIN
    UPDATE studies SET changes = changes + 1 WHERE seq = old.study AND status < 2;
END;

CREATE TRIGGER study_ends AFTER UPDATE OF changes ON studies
WHEN NOT EXISTS (SELECT 1 FROM jobs WHERE study = new.seq AND status < 2) BEGIN
    UPDATE studies
    SET status = iif(EXISTS (SELECT 1 FROM jobs WHERE study = new.seq AND status = 2), 2, 3),
        finished_at = CAST(round((julianday() - 2440587.5) * 86400000) AS INTEGER)
    WHERE seq = new.seq;
END;
