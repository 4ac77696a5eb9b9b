CREATE TABLE events (
  id BIGSERIAL PRIMARY KEY,
  at TIMESTAMPTZ(3) NOT NULL,
  type TEXT NOT NULL,
  version SMALLINT NOT NULL,
  client_id TEXT,
  data JSON NOT NULL
);
CREATE INDEX events_client_id_id_idx ON events (client_id, id);
CREATE INDEX events_at_idx ON events (at);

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

-- Rows that every report updates keep room beside them, so that their indexes need no change.
CREATE TABLE client_streams (
  client_id TEXT NOT NULL,
  epoch INTEGER NOT NULL,
  known_since INTEGER NOT NULL,
  last_day TEXT NOT NULL,
  marks JSON NOT NULL,
  evidence JSON NOT NULL,
  PRIMARY KEY (client_id, epoch)
) WITH (fillfactor = 75);

CREATE TABLE rule_counts (
  day TEXT NOT NULL,
  rule TEXT NOT NULL,
  threshold INTEGER NOT NULL,
  platform TEXT NOT NULL,
  client_version TEXT NOT NULL,
  fires BIGINT NOT NULL,
  overrides BIGINT NOT NULL,
  PRIMARY KEY (day, rule, threshold, platform, client_version)
) WITH (fillfactor = 75);

CREATE TABLE usage_counts (
  day TEXT PRIMARY KEY,
  tokens_saved DECIMAL(30, 0) NOT NULL,
  tokens_returned DECIMAL(30, 0) NOT NULL,
  interceptions BIGINT NOT NULL,
  invocations BIGINT NOT NULL
) WITH (fillfactor = 75);

CREATE TABLE fleet_state (
  id BOOLEAN PRIMARY KEY,
  state JSON NOT NULL
);

CREATE TABLE params_versions (
  version INTEGER PRIMARY KEY,
  publication JSON NOT NULL
);

CREATE TABLE retune_rounds (
  round INTEGER PRIMARY KEY,
  job_id TEXT NOT NULL,
  result JSON NOT NULL
);
CREATE UNIQUE INDEX retune_rounds_job_id_key ON retune_rounds (job_id);

CREATE TABLE forgotten_streams (
  digest TEXT PRIMARY KEY
);

CREATE TABLE secrets (
  name TEXT PRIMARY KEY,
  value TEXT NOT NULL
);
