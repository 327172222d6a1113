# Put POSTGRES_PASSWORD and REDIS_PASSWORD (letters and digits) in deploy/.env, then:
#   docker compose -f deploy/compose.yaml up -d --build
#   docker compose -f deploy/compose.yaml exec api faultreplay keys create NAME --role admin
name: faultreplay

x-faultreplay: &faultreplay
  build: { context: .., dockerfile: deploy/Dockerfile }
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    FAULTREPLAY_CONFIG: /etc/faultreplay.toml
    FAULTREPLAY_DATABASE_URL: postgresql://faultreplay:${POSTGRES_PASSWORD:?put it in deploy/.env}@postgres/faultreplay
    FAULTREPLAY_BROKER_URL: redis://:${REDIS_PASSWORD:?put it in deploy/.env}@redis/0
  volumes:
    - files:/data
    - ./faultreplay.toml:/etc/faultreplay.toml:ro
    # - /mnt/records:/mnt/records:ro
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }

services:
  api:
    <<: *faultreplay
    command: [api]
    ports: ["127.0.0.1:8000:8000"] # for a proxy that adds TLS
  worker:
    <<: *faultreplay
    command: [worker]
    healthcheck: { disable: true }
  scheduler:
    <<: *faultreplay
    command: [scheduler]
    healthcheck: { disable: true }
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: faultreplay
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in deploy/.env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, faultreplay]
      interval: 5s
      retries: 12
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?put it in deploy/.env}"]

volumes:
  database:
  files:
