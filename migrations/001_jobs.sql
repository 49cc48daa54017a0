-- Statuses: 0 queued, 1 running, 2 succeeded, 3 failed, 4 cancelled.
-- Times of day are milliseconds since 1970.

-- Tells this store's frames and cluster jobs from those of any other.
CREATE TABLE identity (id TEXT NOT NULL) STRICT;
INSERT INTO identity VALUES (lower(hex(randomblob(8))));

CREATE TABLE jobs (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    idempotency_key TEXT,
    status INTEGER NOT NULL DEFAULT 0,
    revision INTEGER NOT NULL DEFAULT 0,
    created_at INTEGER NOT NULL,
    started_at INTEGER,
    finished_at INTEGER,

    end_time REAL NOT NULL,
    work REAL NOT NULL,       -- the cell updates that are thought to remain
    memory INTEGER NOT NULL,
    spec_bytes INTEGER NOT NULL,
    bytes INTEGER NOT NULL,   -- of disk: set aside until the job ends, then measured
    untidy INTEGER NOT NULL DEFAULT 0,
    crashes INTEGER NOT NULL DEFAULT 0,  -- since saved_steps last grew

    time REAL NOT NULL DEFAULT 0,
    steps INTEGER NOT NULL DEFAULT 0,
    saved_steps INTEGER NOT NULL DEFAULT 0,
    frame_count INTEGER NOT NULL DEFAULT 0,
    solver_seconds REAL NOT NULL DEFAULT 0,
    run_seconds REAL NOT NULL DEFAULT 0,
    warnings TEXT,
    error TEXT,
    summary TEXT
) STRICT;

CREATE INDEX jobs_by_status ON jobs (status);
CREATE INDEX jobs_queued_by_work ON jobs (work) WHERE status = 0;
CREATE INDEX jobs_queued_after_crashes ON jobs (crashes) WHERE status = 0 AND crashes > 0;
CREATE INDEX jobs_untidy ON jobs (seq) WHERE untidy;
CREATE UNIQUE INDEX jobs_by_key ON jobs (idempotency_key) WHERE idempotency_key IS NOT NULL;

-- What never changes is kept apart, so that updates stay small. `resolved` may hold large arrays,
-- and comes last so that reading the others does not pass over it.
CREATE TABLE specs (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    name TEXT NOT NULL,
    brief TEXT NOT NULL,
    frame_times BLOB NOT NULL,
    resolved TEXT             -- NULL where it equals `brief`
) STRICT;

-- Counting on demand would take longer the more jobs there are.
CREATE TABLE totals (
    status INTEGER PRIMARY KEY,
    jobs INTEGER NOT NULL DEFAULT 0,
    bytes INTEGER NOT NULL DEFAULT 0
) STRICT;
INSERT INTO totals (status) VALUES (0), (1), (2), (3), (4);

CREATE TRIGGER totals_on_insert AFTER INSERT ON jobs BEGIN
    UPDATE totals SET jobs = jobs + 1, bytes = bytes + new.bytes WHERE status = new.status;
END;

CREATE TRIGGER totals_on_update AFTER UPDATE OF status, bytes ON jobs
WHEN new.status <> old.status OR new.bytes <> old.bytes BEGIN
    UPDATE totals SET jobs = jobs - 1, bytes = bytes - old.bytes WHERE status = old.status;
    UPDATE totals SET jobs = jobs + 1, bytes = bytes + new.bytes WHERE status = new.status;
END;

CREATE TRIGGER totals_on_delete AFTER DELETE ON jobs BEGIN
    UPDATE totals SET jobs = jobs - 1, bytes = bytes - old.bytes WHERE status = old.status;
END;
