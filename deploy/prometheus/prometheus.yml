global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alerts and the dashboard select this job name.
  - job_name: pathkeeper
    static_configs:
      - targets: ["pathkeeper:9464"]
