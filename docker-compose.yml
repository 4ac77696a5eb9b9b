x-health-timing: &health-timing
  interval: 5s
  timeout: 5s
  retries: 12

x-after-secrets: &after-secrets
  secrets:
    condition: service_completed_successfully

x-settings: &settings
  ADMIN_TOKEN: ${ADMIN_TOKEN:-}
  ADMIN_TOKENS: ${ADMIN_TOKENS:-}
  INGEST_TOKEN: ${INGEST_TOKEN:-}
  INGEST_TOKEN_PREVIOUS: ${INGEST_TOKEN_PREVIOUS:-}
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
  # Fills the secrets volume on the first start, and changes nothing in it after that. Postgres and
  # Redis each get a volume that holds a copy of their own password and nothing else.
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
        for name in postgres redis; do
          cmp -s "/secrets/$$name" "/for-$$name/$$name" || cp "/secrets/$$name" "/for-$$name/$$name"
        done
    volumes:
      - secrets:/secrets
      - postgres-password:/for-postgres
      - redis-password:/for-redis

  # Holds the published port, which only one container can, and spreads requests over the APIs.
  gateway:
    image: nginx:stable-alpine
    restart: unless-stopped
    stop_grace_period: 45s
    environment:
      TRUSTED_PROXIES: ${TRUSTED_PROXIES:-}
    command:
      - sh
      - -ec
      - |
        cat > /tmp/gateway.conf <<'END'
        user nginx;
        worker_processes auto;
        # Every lower level of this log, and the access log, would hold callers' addresses.
        error_log stderr emerg;
        events { worker_connections 4096; }
        http {
          access_log off;
          server_tokens off;
          include /tmp/network.conf;
          real_ip_header X-Forwarded-For;
          real_ip_recursive on;
          # The most that BODY_LIMIT_KB allows.
          client_max_body_size 4m;
          server {
            listen 9848;
            location / {
              # A name in a variable is looked up again, so APIs can come and go.
              set $$api api;
              proxy_pass http://$$api:9848;
              proxy_http_version 1.1;
              proxy_set_header X-Forwarded-For $$remote_addr;
              proxy_connect_timeout 2s;
              # A rebuild answers when it is done.
              proxy_read_timeout 24h;
            }
          }
        }
        END
        dns=$$(awk '$$1 == "nameserver" { print $$2; exit }' /etc/resolv.conf)
        echo "resolver $$dns valid=2s ipv6=off;" > /tmp/network.conf
        for proxy in $$(echo "$$TRUSTED_PROXIES" | tr , ' '); do
          echo "set_real_ip_from $$proxy;" >> /tmp/network.conf
        done
        exec nginx -c /tmp/gateway.conf -g 'daemon off;'
    ports:
      - '${PUBLISH_HOST:-127.0.0.1}:${PORT:-9848}:9848'
    depends_on:
      - api
    healthcheck:
      <<: *health-timing
      test: wget -q -Y off -O /dev/null http://127.0.0.1:9848/readyz

  api:
    <<: *server
    deploy:
      replicas: ${API_REPLICAS:-1}
    environment:
      <<: *settings
      ROLE: api
      PUBLISHED_ON: ${PUBLISH_HOST:-127.0.0.1}
      # Every IPv4 address. Callers come through the gateway, which writes X-Forwarded-For afresh.
      TRUSTED_PROXIES: 0.0.0.0/1,128.0.0.0/1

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
      - postgres-password:/secrets:ro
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
      - redis-password:/secrets:ro
    depends_on: *after-secrets
    healthcheck:
      <<: *health-timing
      test: REDISCLI_AUTH="$$(cat /secrets/redis)" redis-cli ping | grep -q PONG

volumes:
  postgres:
  postgres-password:
  redis:
  redis-password:
  secrets:
