x-health-timing: &health-timing
  interval: 5s
  timeout: 5s
  retries: 12

x-after-secrets: &after-secrets
  secrets:
    condition: service_completed_successfully

x-settings: &settings
  ADMIN_TOKEN: ${ADMIN_TOKEN:-}
  INGEST_TOKEN: ${INGEST_TOKEN:-}
  METRICS_TOKEN: ${METRICS_TOKEN:-}
  SIGNING_KEY: ${SIGNING_KEY:-}
  SIGNING_KEY_PREVIOUS: ${SIGNING_KEY_PREVIOUS:-}
  FLEET: ${FLEET:-}
  RETUNE_SCHEDULE: ${RETUNE_SCHEDULE:-}
  RETENTION_DAYS: ${RETENTION_DAYS:-}
  WEBHOOK_URL: ${WEBHOOK_URL:-}
  WEBHOOK_SECRET: ${WEBHOOK_SECRET:-}
  BODY_LIMIT_KB: ${BODY_LIMIT_KB:-}
  RATE_LIMIT_PER_MINUTE: ${RATE_LIMIT_PER_MINUTE:-}
  WRONG_TOKENS_PER_MINUTE: ${WRONG_TOKENS_PER_MINUTE:-}
  TRUSTED_PROXIES: ${TRUSTED_PROXIES:-}
  LOG_LEVEL: ${LOG_LEVEL:-}

x-server: &server
  build: .
  restart: unless-stopped
  stop_grace_period: 45s
  command:
    - sh
    - -ec
    - |
      export DATABASE_URL="postgresql://claude_turbo:$$(cat /secrets/postgres)@postgres/claude_turbo"
      export REDIS_URL="redis://:$$(cat /secrets/redis)@redis"
      export ADMIN_TOKEN="$${ADMIN_TOKEN:-$$(cat /secrets/admin-token)}"
      exec node apps/ingest/dist/main.js
  volumes:
    - secrets:/secrets:ro
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  healthcheck:
    <<: *health-timing
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:9848/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"

services:
  # Fills the secrets volume on the first start, and changes nothing after that.
  secrets:
    image: postgres:18-alpine
    entrypoint:
      - sh
      - -ec
      - |
        for name in postgres redis admin-token; do
          if [ ! -s "/secrets/$$name" ]; then
            od -An -N24 -tx1 /dev/urandom | tr -d ' \n' > "/secrets/$$name"
          fi
        done
    volumes:
      - secrets:/secrets

  api:
    <<: *server
    environment:
      <<: *settings
      ROLE: api
    ports:
      - '${PUBLISH_HOST:-127.0.0.1}:${PORT:-9848}:9848'

  worker:
    <<: *server
    environment:
      <<: *settings
      ROLE: worker

  postgres:
    image: postgres:18-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: claude_turbo
      POSTGRES_PASSWORD_FILE: /secrets/postgres
    volumes:
      - postgres:/var/lib/postgresql
      - secrets:/secrets:ro
    depends_on: *after-secrets
    healthcheck:
      <<: *health-timing
      # Over TCP, because the image's set-up run answers on the socket alone.
      test: pg_isready -h 127.0.0.1 -U claude_turbo

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    user: redis
    command:
      - sh
      - -ec
      - exec redis-server --appendonly yes --requirepass "$$(cat /secrets/redis)"
    volumes:
      - redis:/data
      - secrets:/secrets:ro
    depends_on: *after-secrets
    healthcheck:
      <<: *health-timing
      test: REDISCLI_AUTH="$$(cat /secrets/redis)" redis-cli ping | grep -q PONG

volumes:
  postgres:
  redis:
  secrets:
