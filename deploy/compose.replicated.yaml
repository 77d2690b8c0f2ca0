# Three servers on three etcd members, with Prometheus and Grafana, on one machine: for trying
# replication out. It needs what compose.yaml needs; see docs/replication.md.

x-etcd: &etcd
  image: quay.io/coreos/etcd:v3.4.23
  restart: unless-stopped
  # etcd takes no token here, so only the servers are on its network.
  networks: [etcd]
  mem_limit: 4g
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    ETCD_DATA_DIR: /data/etcd
    ETCD_LISTEN_CLIENT_URLS: http://0.0.0.0:2379
    ETCD_LISTEN_PEER_URLS: http://0.0.0.0:2380
    ETCD_INITIAL_CLUSTER: etcd-1=http://etcd-1:2380,etcd-2=http://etcd-2:2380,etcd-3=http://etcd-3:2380
    # Without compaction, every batch ever written counts against the quota.
    ETCD_AUTO_COMPACTION_MODE: periodic
    ETCD_AUTO_COMPACTION_RETENTION: 2m
    ETCD_QUOTA_BACKEND_BYTES: "8589934592"
    # etcd holds this many transactions in memory, and 5,000 more.
    ETCD_SNAPSHOT_COUNT: "1000"

x-server: &server
  build: ..
  image: pathkeeper
  restart: unless-stopped
  command: [--tokens, /run/secrets/tokens, --etcd, "etcd-1:2379,etcd-2:2379,etcd-3:2379"]
  environment:
    PATHKEEPER_DATA_DIR: ""
  secrets: [tokens]
  networks: [default, etcd]
  mem_limit: 2g
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  etcd-1:
    <<: *etcd
    command: [etcd, --name=etcd-1, "--advertise-client-urls=http://etcd-1:2379",
              "--initial-advertise-peer-urls=http://etcd-1:2380"]
    volumes: ["etcd-1:/data"]
  etcd-2:
    <<: *etcd
    command: [etcd, --name=etcd-2, "--advertise-client-urls=http://etcd-2:2379",
              "--initial-advertise-peer-urls=http://etcd-2:2380"]
    volumes: ["etcd-2:/data"]
  etcd-3:
    <<: *etcd
    command: [etcd, --name=etcd-3, "--advertise-client-urls=http://etcd-3:2379",
              "--initial-advertise-peer-urls=http://etcd-3:2380"]
    volumes: ["etcd-3:/data"]

  pathkeeper-1:
    <<: *server
    ports: ["127.0.0.1:50051:50051"]
  pathkeeper-2:
    <<: *server
    ports: ["127.0.0.1:50052:50051"]
  pathkeeper-3:
    <<: *server
    ports: ["127.0.0.1:50053:50051"]

  prometheus:
    extends: {file: compose.yaml, service: prometheus}
    command: [--config.file=/etc/prometheus/replicated.yml, --storage.tsdb.path=/prometheus]

  grafana:
    extends: {file: compose.yaml, service: grafana}

networks:
  etcd:
    internal: true

secrets:
  tokens:
    file: ./tokens

volumes:
  etcd-1:
  etcd-2:
  etcd-3:
  series:
  grafana:
