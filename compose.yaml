# project-mcp over PostgreSQL. Put POSTGRES_PASSWORD into a file .env beside this one; see docs/reference/deployment.md.
services:
  project-mcp:
    build: .
    environment:
      PROJECT_MCP_DB: postgres://project@postgres:5432/project?sslmode=disable
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
      PROJECT_MCP_PUBLIC_URL: ${PUBLIC_URL:-http://localhost:8080}
    ports:
      - 127.0.0.1:8080:8080 # Others come by way of a proxy that adds TLS.
    depends_on:
      postgres:
        condition: service_healthy
    restart: unless-stopped
    stop_grace_period: 20s # The server drains for up to 15.
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: project
      POSTGRES_DB: project
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the image's first start runs a passing server on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=project]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:
