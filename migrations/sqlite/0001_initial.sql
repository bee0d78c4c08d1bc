-- Times are microseconds since 1970 by the database's clock.

CREATE TABLE jobs (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    project TEXT NOT NULL,
    kind TEXT NOT NULL,
    status TEXT NOT NULL,
    reference TEXT,
    priority BIGINT NOT NULL,
    -- The request without its input, as JSON.
    settings TEXT NOT NULL,
    idempotency_key TEXT,
    request_hash TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    started_at BIGINT,
    finished_at BIGINT,
    engine_version TEXT NOT NULL,
    fraction REAL NOT NULL DEFAULT 0,
    stage TEXT NOT NULL DEFAULT '',
    -- Counts claims, and fences the writes of a worker that lost its lease.
    attempts BIGINT NOT NULL DEFAULT 0,
    -- Counts the leases that ran out. A job handed back at shutdown is not held against it.
    lost_leases BIGINT NOT NULL DEFAULT 0,
    lease_until BIGINT,
    -- Copied from the result as JSON, so that lists need not read it.
    summary TEXT,
    warnings TEXT,
    -- Copied from the summary, for the register's filters.
    basis TEXT,
    meets_target BIGINT,
    error TEXT
);
CREATE INDEX jobs_newest ON jobs (project, seq);
CREATE INDEX jobs_by_kind ON jobs (project, kind, seq);
CREATE INDEX jobs_by_status ON jobs (project, status, seq);
CREATE INDEX jobs_by_kind_and_status ON jobs (project, kind, status, seq);
CREATE INDEX jobs_by_reference ON jobs (project, reference, seq) WHERE reference IS NOT NULL;
CREATE INDEX jobs_queue ON jobs (priority DESC, seq) WHERE status = 'queued';
CREATE INDEX jobs_running ON jobs (started_at) WHERE status = 'running';
CREATE INDEX jobs_ended ON jobs (finished_at) WHERE finished_at IS NOT NULL;
CREATE UNIQUE INDEX jobs_idempotency ON jobs (project, idempotency_key) WHERE idempotency_key IS NOT NULL;

-- The large documents stand apart, so that a heartbeat rewrites only a small row.
CREATE TABLE job_requests (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    request TEXT NOT NULL,
    -- A JSON array.
    file_names TEXT NOT NULL
);
CREATE TABLE job_results (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    result TEXT NOT NULL
);
CREATE TABLE job_files (
    job BIGINT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    name TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (job, name)
);
CREATE TABLE job_labels (
    job BIGINT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    project TEXT NOT NULL,
    -- key=value
    label TEXT NOT NULL,
    PRIMARY KEY (job, label)
);
CREATE INDEX job_labels_by_label ON job_labels (project, label, job);

-- A row whose job is null records that its reference has left the register.
CREATE TABLE register (
    project TEXT NOT NULL,
    reference TEXT NOT NULL,
    job BIGINT,
    previous_job BIGINT,
    updated_at BIGINT NOT NULL,
    PRIMARY KEY (project, reference)
);
CREATE INDEX register_changes ON register (project, updated_at);

-- Its row lock makes a project's register change in the order of updated_at.
CREATE TABLE register_clocks (
    project TEXT PRIMARY KEY,
    updated_at BIGINT NOT NULL
);

-- A revoked key stays, so that revoking the last one does not open the service.
CREATE TABLE api_keys (
    id TEXT PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE,
    project TEXT NOT NULL,
    name TEXT NOT NULL,
    can_write BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    revoked_at BIGINT
);

-- Webhooks not yet delivered.
CREATE TABLE deliveries (
    id TEXT PRIMARY KEY,
    url TEXT NOT NULL,
    payload TEXT NOT NULL,
    attempts BIGINT NOT NULL DEFAULT 0,
    due_at BIGINT NOT NULL
);
CREATE INDEX deliveries_due ON deliveries (due_at);
