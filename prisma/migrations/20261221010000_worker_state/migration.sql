CREATE TABLE webhook_cursor (
  id BOOLEAN PRIMARY KEY,
  version INTEGER NOT NULL
);

CREATE TABLE worker_heartbeat (
  id BOOLEAN PRIMARY KEY,
  seen_at TIMESTAMPTZ(3) NOT NULL,
  schedule TEXT NOT NULL,
  scheduled_since TIMESTAMPTZ(3) NOT NULL
);
