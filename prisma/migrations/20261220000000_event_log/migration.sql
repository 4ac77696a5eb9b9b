CREATE TABLE events (
  id BIGSERIAL PRIMARY KEY,
  at TIMESTAMPTZ(3) NOT NULL,
  type TEXT NOT NULL,
  version SMALLINT NOT NULL,
  client_id TEXT,
  data JSONB NOT NULL
);
CREATE INDEX events_client_id_idx ON events (client_id);

-- Erasure and retention are the only ways out of the log, and each must be on record first: append
-- its event, then name that event's id with SET LOCAL claude_turbo.deleting_for.
CREATE FUNCTION keep_events_append_only() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'DELETE' AND EXISTS (
    SELECT FROM events AS warrant
    WHERE warrant.id = nullif(current_setting('claude_turbo.deleting_for', true), '')::bigint
      AND warrant.type IN ('client_erased', 'events_expired')
      AND warrant.id > OLD.id
  ) THEN
    RETURN OLD;
  END IF;
  RAISE EXCEPTION 'The event log is append-only: % is refused', TG_OP;
END
$$;
CREATE TRIGGER events_append_only BEFORE UPDATE OR DELETE ON events
  FOR EACH ROW EXECUTE FUNCTION keep_events_append_only();
CREATE TRIGGER events_never_truncated BEFORE TRUNCATE ON events
  FOR EACH STATEMENT EXECUTE FUNCTION keep_events_append_only();

CREATE TABLE client_marks (
  client_id TEXT NOT NULL,
  epoch INTEGER NOT NULL,
  marks JSONB NOT NULL,
  PRIMARY KEY (client_id, epoch)
);

CREATE TABLE rule_counts (
  day DATE NOT NULL,
  rule TEXT NOT NULL,
  threshold INTEGER NOT NULL,
  platform TEXT NOT NULL,
  client_version TEXT NOT NULL,
  fires BIGINT NOT NULL,
  overrides BIGINT NOT NULL,
  PRIMARY KEY (day, rule, threshold, platform, client_version)
);

CREATE TABLE evidence (
  client_id TEXT NOT NULL,
  rule TEXT NOT NULL,
  threshold INTEGER NOT NULL,
  fires BIGINT NOT NULL,
  overrides BIGINT NOT NULL,
  PRIMARY KEY (client_id, rule, threshold)
);

CREATE TABLE params_versions (
  version INTEGER PRIMARY KEY,
  heuristics JSONB NOT NULL
);

CREATE TABLE retune_rounds (
  round INTEGER PRIMARY KEY,
  job_id TEXT NOT NULL,
  version INTEGER NOT NULL
);
CREATE UNIQUE INDEX retune_rounds_job_id_key ON retune_rounds (job_id);

CREATE TABLE rule_moves (
  round INTEGER NOT NULL,
  rule TEXT NOT NULL,
  change JSONB NOT NULL,
  PRIMARY KEY (round, rule)
);

CREATE TABLE secrets (
  name TEXT PRIMARY KEY,
  value TEXT NOT NULL
);
