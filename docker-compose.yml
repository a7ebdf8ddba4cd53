# Needs two passwords, in the environment or in .env. Use letters and digits: they go into URLs.
#   POSTGRES_PASSWORD=...
#   BROKER_PASSWORD=...

x-fleetrel: &fleetrel
  build: .
  init: true
  environment:
    FLEETREL_DATABASE_URL: postgresql://fleetrel:${POSTGRES_PASSWORD:?set it in .env}@database/fleetrel
    FLEETREL_BROKER_URL: redis://:${BROKER_PASSWORD:?set it in .env}@broker/0

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  broker:
    condition: service_healthy

services:
  database:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: fleetrel
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    ports:
      - "127.0.0.1:${POSTGRES_PORT:-5432}:5432"
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      # Over TCP, because the server that first creates the database listens on its socket only.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "fleetrel"]
      interval: 5s
      retries: 20

  broker:
    image: redis:8
    restart: unless-stopped
    # Nothing is saved: pending work is in the database.
    command: ["redis-server", "--save", "", "--requirepass", "${BROKER_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${BROKER_PASSWORD:?set it in .env}
    ports:
      - "127.0.0.1:${BROKER_PORT:-6379}:6379"
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      retries: 20

  migrate:
    <<: *fleetrel
    command: ["migrate"]
    depends_on:
      database:
        condition: service_healthy

  worker:
    <<: *fleetrel
    command: ["worker"]
    restart: unless-stopped
    depends_on: *after-migration
    healthcheck:
      test: ["CMD", "fleetrel", "ping", "worker"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  scheduler:
    <<: *fleetrel
    command: ["scheduler"]
    restart: unless-stopped
    depends_on: *after-migration
    healthcheck:
      test: ["CMD", "fleetrel", "ping", "scheduler"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  web:
    <<: *fleetrel
    # Docker's own forwarding from the host's loopback is the proxy, unless WEB_URL names another.
    command:
      - serve
      - --host=0.0.0.0
      - --port=8000
      - --proxy=${WEB_URL:-http://localhost:${WEB_PORT:-8000}}
    restart: unless-stopped
    depends_on: *after-migration
    ports:
      - "127.0.0.1:${WEB_PORT:-8000}:8000"
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/healthz")
      interval: 30s
      start_period: 30s

volumes:
  database:
