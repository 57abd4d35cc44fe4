# SHOPLOOM_API_KEYS="planner:$(openssl rand -hex 24)" docker compose up --scale worker=3
name: shoploom

x-settings: &settings
  SHOPLOOM_REDIS_URL: redis://redis:6379/0
  SHOPLOOM_RETENTION_DAYS: ${SHOPLOOM_RETENTION_DAYS:-30}
  SHOPLOOM_WEBHOOK_HOSTS: ${SHOPLOOM_WEBHOOK_HOSTS:-}
  SHOPLOOM_WEBHOOK_SECRET: ${SHOPLOOM_WEBHOOK_SECRET:-}

x-role: &role
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy

services:
  # No port is published: only the API and the workers can reach it.
  redis:
    image: redis:7.2-alpine
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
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
    ports:
      - "8000:8000"
    # Its health check is the image's.

  worker:
    <<: *role
    command: [shoploom, worker]
    environment:
      <<: *settings
      SHOPLOOM_THREADS: ${SHOPLOOM_THREADS:-}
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
