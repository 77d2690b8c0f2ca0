# prometheus.yml for compose.replicated.yaml.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts and the dashboard select this job name.
  - job_name: pathkeeper
    static_configs:
      - targets: ["pathkeeper-1:9464", "pathkeeper-2:9464", "pathkeeper-3:9464"]
