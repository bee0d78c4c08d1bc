-- Projects take turns, so the queue is ordered within each.
DROP INDEX jobs_queue;
CREATE INDEX jobs_queue ON jobs (status, project, priority DESC, seq) WHERE status = 'queued';

-- The host and port that a webhook goes to, so that one which hangs cannot hold up the others.
ALTER TABLE deliveries ADD COLUMN receiver TEXT NOT NULL DEFAULT '';
UPDATE deliveries SET receiver = substr(url, instr(url, '//') + 2, instr(substr(url, instr(url, '//') + 2) || '/', '/') - 1);
DROP INDEX deliveries_due;
CREATE INDEX deliveries_due ON deliveries (receiver, due_at);

-- Its one row is written to learn whether the database takes writes.
CREATE TABLE write_probe (
    id BIGINT PRIMARY KEY,
    written_at BIGINT NOT NULL
);
INSERT INTO write_probe VALUES (1, 0);
