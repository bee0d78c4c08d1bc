-- A draft stays out of the register until it is published.
ALTER TABLE jobs ADD COLUMN draft BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN published_at BIGINT;
-- Of a reference's jobs, the one with the highest place counts. It is null, and stands for seq * 2^20, until the job
-- is published: then it goes just above every other, and so below the next to be submitted.
ALTER TABLE jobs ADD COLUMN place BIGINT;
-- The name and the id of the key.
ALTER TABLE jobs ADD COLUMN submitted_by TEXT;
ALTER TABLE jobs ADD COLUMN key_id TEXT;
CREATE INDEX jobs_assessed ON jobs (project, reference, COALESCE(place, seq * 1048576))
    WHERE reference IS NOT NULL AND draft = 0 AND status = 'succeeded';
CREATE INDEX jobs_unassessed ON jobs (project, reference, COALESCE(place, seq * 1048576))
    WHERE reference IS NOT NULL AND draft = 0 AND status IN ('queued', 'running', 'failed');
CREATE INDEX jobs_by_creation ON jobs (project, created_at, seq);

-- A job's name and reference in lower case, apart from its wide row so that a search reads little.
CREATE TABLE job_search (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    project TEXT NOT NULL,
    words TEXT NOT NULL,
    -- SQL lowers only ASCII alike on both databases, so the service does the rest when it opens this one.
    needs_folding BIGINT NOT NULL DEFAULT 0
);
INSERT INTO job_search (job, project, words, needs_folding)
WITH named AS MATERIALIZED (
    SELECT seq, project, COALESCE(settings ->> 'name', '') || char(10) || COALESCE(reference, '') AS words FROM jobs)
SELECT seq, project, lower(words), CASE WHEN octet_length(words) > length(words) THEN 1 ELSE 0 END
FROM named WHERE length(words) > 1;
CREATE INDEX job_search_unfolded ON job_search (job) WHERE needs_folding = 1;

-- The id and the status of a later job that failed or has not ended.
ALTER TABLE register ADD COLUMN newer_job TEXT;
ALTER TABLE register ADD COLUMN newer_status TEXT;
-- Jobs up to this place no longer count. The retirement is JSON: when, by whom and why.
ALTER TABLE register ADD COLUMN retired_place BIGINT;
ALTER TABLE register ADD COLUMN retirement TEXT;
UPDATE register SET newer_job = later.id, newer_status = later.status
FROM (SELECT project, reference, id, status, seq, MAX(seq) OVER (PARTITION BY project, reference) AS last
      FROM jobs WHERE reference IS NOT NULL AND status IN ('queued', 'running', 'failed')) later
WHERE later.project = register.project AND later.reference = register.reference AND later.seq = later.last
  AND later.seq > register.job;

-- Each time that a job became its reference's row. It outlives the job, and holds none of its input.
CREATE TABLE register_history (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    project TEXT NOT NULL,
    reference TEXT NOT NULL,
    since BIGINT NOT NULL,
    cause TEXT NOT NULL,
    job_id TEXT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT,
    summary TEXT,
    assessed_at BIGINT NOT NULL,
    engine_version TEXT NOT NULL,
    submitted_by TEXT,
    key_id TEXT
);
-- A job was the row unless one that was submitted after it had already succeeded.
INSERT INTO register_history (project, reference, since, cause, job_id, kind, name, summary, assessed_at, engine_version)
SELECT project, reference, finished_at, 'assessed', id, kind, settings ->> 'name', summary, finished_at, engine_version
FROM (SELECT seq, MIN(finished_at) OVER (PARTITION BY project, reference ORDER BY seq DESC) AS first_end
      FROM jobs WHERE reference IS NOT NULL AND status = 'succeeded') ends
JOIN jobs ON jobs.seq = ends.seq WHERE finished_at = first_end ORDER BY jobs.seq;
CREATE INDEX register_history_by_reference ON register_history (project, reference, seq);

CREATE TABLE audit (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    project TEXT NOT NULL,
    recorded_at BIGINT NOT NULL,
    action TEXT NOT NULL,
    source TEXT NOT NULL,
    -- The name and the id of the key.
    actor TEXT,
    key_id TEXT,
    job_id TEXT,
    reference TEXT,
    details TEXT NOT NULL
);
CREATE INDEX audit_newest ON audit (project, seq);
CREATE INDEX audit_by_action ON audit (project, action, seq);
CREATE INDEX audit_by_job ON audit (project, job_id, seq) WHERE job_id IS NOT NULL;
CREATE INDEX audit_by_reference ON audit (project, reference, seq) WHERE reference IS NOT NULL;
CREATE TRIGGER audit_is_append_only BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END;

ALTER TABLE api_keys ADD COLUMN is_admin BIGINT NOT NULL DEFAULT 0;

-- A project has a row once it has something of its own.
CREATE TABLE projects (
    project TEXT PRIMARY KEY,
    -- JSON.
    settings TEXT,
    webhook_secret TEXT,
    -- Until this time the secret before also signs; if that is null, the operator's does.
    old_secret_until BIGINT,
    old_webhook_secret TEXT
);

-- What the last `serve` to start was given and was, so that a change reaches the clients that sync.
CREATE TABLE service_defaults (
    id BIGINT PRIMARY KEY,
    bands TEXT NOT NULL,
    engine_version TEXT
);
INSERT INTO service_defaults VALUES
    (1, '{"per_case":[1e-5,1e-4,1e-3,1e-2],"per_year":[1e-5,1e-4,1e-3,1e-2],"per_campaign":[1e-5,1e-4,1e-3,1e-2]}', NULL);

-- Links to one report each. The key is null for one that was made while the service had none.
CREATE TABLE shares (
    hash TEXT PRIMARY KEY,
    job BIGINT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    key_id TEXT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX shares_by_job ON shares (job);

ALTER TABLE deliveries ADD COLUMN project TEXT;
UPDATE deliveries SET project = (SELECT project FROM jobs WHERE jobs.id = substr(deliveries.id, 5));
CREATE TABLE delivery_attempts (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    job BIGINT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    attempt BIGINT NOT NULL,
    ended_at BIGINT NOT NULL,
    outcome TEXT NOT NULL,
    status BIGINT,
    error TEXT
);
CREATE INDEX delivery_attempts_by_job ON delivery_attempts (job, seq);
