# Make a key, see it, and keep it in .env, where any other setting can go too. Then start:
#   echo "SHOPLOOM_API_KEYS=planner:$(openssl rand -hex 24)" | tee -a .env
#   docker compose up --scale worker=3
name: shoploom

# An empty value counts as unset.
x-settings: &settings
  SHOPLOOM_REDIS_URL: redis://redis:6379/0
  SHOPLOOM_LOG_LEVEL: ${SHOPLOOM_LOG_LEVEL:-}
  SHOPLOOM_LOG_FORMAT: ${SHOPLOOM_LOG_FORMAT:-}
  SHOPLOOM_WEBHOOK_HOSTS: ${SHOPLOOM_WEBHOOK_HOSTS:-}
  SHOPLOOM_WEBHOOK_SECRET: ${SHOPLOOM_WEBHOOK_SECRET:-}
  SHOPLOOM_LIMITS_BODY_BYTES: ${SHOPLOOM_LIMITS_BODY_BYTES:-}
  SHOPLOOM_LIMITS_NESTING: ${SHOPLOOM_LIMITS_NESTING:-}
  SHOPLOOM_LIMITS_CONTAINERS: ${SHOPLOOM_LIMITS_CONTAINERS:-}
  SHOPLOOM_LIMITS_OPERATIONS: ${SHOPLOOM_LIMITS_OPERATIONS:-}
  SHOPLOOM_LIMITS_OPTIONS: ${SHOPLOOM_LIMITS_OPTIONS:-}
  SHOPLOOM_LIMITS_LINKS: ${SHOPLOOM_LIMITS_LINKS:-}
  SHOPLOOM_LIMITS_NEEDS: ${SHOPLOOM_LIMITS_NEEDS:-}
  SHOPLOOM_LIMITS_MACHINES: ${SHOPLOOM_LIMITS_MACHINES:-}
  SHOPLOOM_LIMITS_FAMILIES: ${SHOPLOOM_LIMITS_FAMILIES:-}
  SHOPLOOM_LIMITS_CALENDAR_DAYS: ${SHOPLOOM_LIMITS_CALENDAR_DAYS:-}
  SHOPLOOM_LIMITS_TIME_LIMIT: ${SHOPLOOM_LIMITS_TIME_LIMIT:-}
  SHOPLOOM_LIMITS_THREADS: ${SHOPLOOM_LIMITS_THREADS:-}
  SHOPLOOM_LIMITS_POPULATION: ${SHOPLOOM_LIMITS_POPULATION:-}
  SHOPLOOM_LIMITS_SAMPLES: ${SHOPLOOM_LIMITS_SAMPLES:-}

x-role: &role
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy

services:
  # No port is published: only the API and the workers can reach it.
  redis:
    image: redis:7.2-alpine
    # Keep maxmemory under half of the memory that Redis can have.
    command: [redis-server, --appendonly, "yes", --appendfsync, always,
              --maxmemory, 1gb, --maxmemory-policy, noeviction]
    restart: unless-stopped
    volumes:
      - solves:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      timeout: 3s
      start_period: 60s

  api:
    <<: *role
    command: [shoploom, api]
    environment:
      <<: *settings
      SHOPLOOM_API_KEYS: ${SHOPLOOM_API_KEYS:?give at least one key, as owner:key}
      SHOPLOOM_ROOT_PATH: ${SHOPLOOM_ROOT_PATH:-}
      SHOPLOOM_MAX_QUEUED: ${SHOPLOOM_MAX_QUEUED:-}
      SHOPLOOM_HELPER_MEMORY_BYTES: ${SHOPLOOM_HELPER_MEMORY_BYTES:-}
    ports:
      - "8000:8000"
    # Its health check is the image's.

  worker:
    <<: *role
    command: [shoploom, worker]
    environment:
      <<: *settings
      SHOPLOOM_WORKERS: ${SHOPLOOM_WORKERS:-}
      SHOPLOOM_RESCHEDULE_WORKERS: ${SHOPLOOM_RESCHEDULE_WORKERS:-}
      SHOPLOOM_THREADS: ${SHOPLOOM_THREADS:-}
      SHOPLOOM_LEASE_SECONDS: ${SHOPLOOM_LEASE_SECONDS:-}
      SHOPLOOM_RETENTION_DAYS: ${SHOPLOOM_RETENTION_DAYS:-}
      SHOPLOOM_WEBHOOK_RETRY_SECONDS: ${SHOPLOOM_WEBHOOK_RETRY_SECONDS:-}
      SHOPLOOM_WEBHOOK_TRIES: ${SHOPLOOM_WEBHOOK_TRIES:-}
      SHOPLOOM_HEALTH_FILE: /tmp/healthy
    volumes:
      - compiled:/cache
    healthcheck:
      test: [CMD-SHELL, 'find "$$SHOPLOOM_HEALTH_FILE" -mmin -1 | grep -q .']
      interval: 10s
      timeout: 3s
      start_period: 120s

volumes:
  solves:
  compiled:
