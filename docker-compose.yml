# See "Containers" in docs/operations.md. The API starts once a key exists.
#
# Back up:  docker compose exec -T database pg_dump --username georisk --format custom georisk >copy.dump
# Restore:  docker compose stop api worker
#           docker compose exec -T database dropdb --username georisk georisk
#           docker compose exec -T database createdb --username georisk georisk
#           docker compose exec -T database pg_restore --username georisk --dbname georisk <copy.dump
x-georisk: &georisk
  build: .
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    database:
      condition: service_healthy
  environment:
    DATABASE_URL: postgres://georisk:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}@database/georisk
    # Each comes from .env or the shell. An empty one is unset.
    RUST_LOG: ${RUST_LOG:-}
    GEORISK_ALLOW_OPEN: ${GEORISK_ALLOW_OPEN:-}
    GEORISK_AUDIT_DAYS: ${GEORISK_AUDIT_DAYS:-}
    GEORISK_BANDS_PER_CAMPAIGN: ${GEORISK_BANDS_PER_CAMPAIGN:-}
    GEORISK_BANDS_PER_CASE: ${GEORISK_BANDS_PER_CASE:-}
    GEORISK_BANDS_PER_YEAR: ${GEORISK_BANDS_PER_YEAR:-}
    GEORISK_CORS_ORIGIN: ${GEORISK_CORS_ORIGIN:-}
    GEORISK_DATABASE_CONNECTIONS: ${GEORISK_DATABASE_CONNECTIONS:-}
    GEORISK_HEADER_TIMEOUT: ${GEORISK_HEADER_TIMEOUT:-}
    GEORISK_IDLE_TIMEOUT: ${GEORISK_IDLE_TIMEOUT:-}
    GEORISK_LEASE: ${GEORISK_LEASE:-}
    GEORISK_MAX_ATTEMPTS: ${GEORISK_MAX_ATTEMPTS:-}
    GEORISK_MAX_BODY_BYTES: ${GEORISK_MAX_BODY_BYTES:-}
    GEORISK_MAX_CONNECTIONS: ${GEORISK_MAX_CONNECTIONS:-}
    GEORISK_MAX_QUEUED: ${GEORISK_MAX_QUEUED:-}
    GEORISK_MAX_ROWS: ${GEORISK_MAX_ROWS:-}
    GEORISK_MAX_SAMPLES: ${GEORISK_MAX_SAMPLES:-}
    GEORISK_MAX_SCENARIOS: ${GEORISK_MAX_SCENARIOS:-}
    GEORISK_MAX_WAIT: ${GEORISK_MAX_WAIT:-}
    GEORISK_MAX_WAITING: ${GEORISK_MAX_WAITING:-}
    GEORISK_MAX_WORK: ${GEORISK_MAX_WORK:-}
    GEORISK_PUBLIC_URL: ${GEORISK_PUBLIC_URL:-}
    GEORISK_RETENTION_DAYS: ${GEORISK_RETENTION_DAYS:-}
    GEORISK_SHUTDOWN_GRACE: ${GEORISK_SHUTDOWN_GRACE:-}
    GEORISK_SIMD: ${GEORISK_SIMD:-}
    GEORISK_THREADS: ${GEORISK_THREADS:-}
    GEORISK_TIME_LIMIT: ${GEORISK_TIME_LIMIT:-}
    GEORISK_WEBHOOK_HOSTS: ${GEORISK_WEBHOOK_HOSTS:-}
    GEORISK_WEBHOOK_SECRET: ${GEORISK_WEBHOOK_SECRET:-}
    GEORISK_WORKERS: ${GEORISK_WORKERS:-}
    # The image's health check and the published port expect these two on port 8080.
    GEORISK_LISTEN: ${GEORISK_LISTEN:-0.0.0.0:8080}
    GEORISK_METRICS_LISTEN: ${GEORISK_METRICS_LISTEN:-0.0.0.0:8080}
    GEORISK_LOG_FORMAT: ${GEORISK_LOG_FORMAT:-json}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: georisk
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "georisk"]
      interval: 2s
      retries: 30

  api:
    <<: *georisk
    command: ["serve", "--workers", "0"]
    ports:
      - "127.0.0.1:8080:8080"

  worker:
    <<: *georisk
    command: ["worker"]

volumes:
  database:
