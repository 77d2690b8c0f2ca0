apiVersion: 1
providers:
  - name: pathkeeper
    type: file
    options:
      path: /etc/grafana/dashboards
