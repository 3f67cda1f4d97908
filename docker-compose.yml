# docker compose up                      one server on SQLite, at http://localhost:8470
# docker compose --profile replicas up   also nginx, two servers and PostgreSQL, at port 8480
# docs/operations.md shows how to import into each.

x-terrace: &terrace
  image: terrace
  # The service `server` builds it for all three.
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 60s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

x-replica: &replica
  <<: *terrace
  profiles: [replicas]
  command: [serve, "postgresql://terrace@postgres/terrace"]
  environment:
    PGPASSWORD: ${TERRACE_DATABASE_PASSWORD:-terrace}
    TERRACE_SERVER_BEHIND_PROXY: "true"
    TERRACE_SERVER_CACHE_FILE: /data/derived.db
  depends_on:
    postgres:
      condition: service_healthy

services:
  server:
    <<: *terrace
    build:
      context: .
      dockerfile: deploy/Dockerfile
    environment:
      TERRACE_SERVER_ACCESS_LOG: "-"
    ports: ["127.0.0.1:8470:8470"]
    volumes: ["store:/data"]

  server-1: *replica
  server-2: *replica

  # It publishes no port, so only these containers can reach it.
  postgres:
    image: postgres:15
    profiles: [replicas]
    restart: unless-stopped
    environment:
      POSTGRES_USER: terrace
      POSTGRES_PASSWORD: ${TERRACE_DATABASE_PASSWORD:-terrace}
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=terrace]
      interval: 2s
      retries: 30
    volumes: ["database:/var/lib/postgresql/data"]

  nginx:
    image: nginx:stable
    profiles: [replicas]
    restart: unless-stopped
    depends_on: [server-1, server-2]
    ports: ["127.0.0.1:8480:8470"]
    volumes: ["./deploy:/deploy:ro"]
    command:
      - sh
      - -c
      - sed -f /deploy/nginx-resolve.sed /deploy/nginx.conf >/etc/nginx/conf.d/default.conf && exec nginx -g 'daemon off;'

volumes:
  store:
  database:
