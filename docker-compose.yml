# See "Containers" in docs/operations.md. The API starts once a key exists.
x-georisk: &georisk
  build: .
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    database:
      condition: service_healthy
  environment:
    DATABASE_URL: postgres://georisk:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}@database/georisk
    GEORISK_WEBHOOK_HOSTS: ${GEORISK_WEBHOOK_HOSTS:-}
    GEORISK_WEBHOOK_SECRET: ${GEORISK_WEBHOOK_SECRET:-}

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
