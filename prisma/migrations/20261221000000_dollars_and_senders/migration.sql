-- Every new column can be null, because a server of 0.1.0 inserts whole rows and knows none of them.
ALTER TABLE rule_counts ADD COLUMN saved_micros DECIMAL(30, 0);

ALTER TABLE usage_counts
  ADD COLUMN bill_micros DECIMAL(30, 0),
  ADD COLUMN saved_micros DECIMAL(30, 0),
  ADD COLUMN uncounted_micros DECIMAL(30, 0);

ALTER TABLE client_streams
  ADD COLUMN seen_at TEXT,
  ADD COLUMN client_version TEXT,
  ADD COLUMN runs_params INTEGER,
  ADD COLUMN shared_on TEXT;

-- With dollars a row passes 2 kB, and Postgres would compress it again at every report.
ALTER TABLE client_streams SET (toast_tuple_target = 8160);

-- This is what a rebuild would give.
UPDATE client_streams stream SET (seen_at, client_version) = (
  SELECT to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'), data->>'client_version'
  FROM events
  WHERE client_id = stream.client_id AND type <> 'stream_carried'
    AND coalesce((data->>'epoch')::int, -1) = stream.epoch
  ORDER BY id DESC LIMIT 1
);
