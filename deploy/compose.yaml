# Pathkeeper, Prometheus and Grafana on one machine. It needs a file "tokens" in this folder and
# GRAFANA_PASSWORD; see docs/operations.md. Ports are published on loopback only.

services:
  pathkeeper:
    build: ..
    image: pathkeeper
    restart: unless-stopped
    command: [--tokens, /run/secrets/tokens]
    secrets: [tokens]
    ports: ["127.0.0.1:50051:50051"]
    volumes: ["graphs:/data"]
    # --max-memory follows this.
    mem_limit: 2g
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - series:/prometheus

  grafana:
    image: grafana/grafana:11.6.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?choose a password for the user admin}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/pathkeeper.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

secrets:
  tokens:
    file: ./tokens

volumes:
  graphs:
  series:
  grafana:
