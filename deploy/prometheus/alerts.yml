# Tested by: promtool test rules alerts_test.yml
groups:
  - name: pathkeeper
    rules:
      - alert: PathkeeperDown
        expr: up{job="pathkeeper"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes. Read its log."

      - alert: PathkeeperJournalFailing
        expr: increase(pathkeeper_journal_failures_total[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot store updates, so routes go stale. Check its disk or etcd."

      - alert: PathkeeperEtcdLost
        expr: pathkeeper_etcd_disconnected == 1
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot use etcd, so it refuses writes and its routes go stale."

      - alert: PathkeeperTreeFailedAudit
        expr: increase(pathkeeper_audit_rebuilds_total[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} found a wrong tree and rebuilt it. Report its log."

      - alert: PathkeeperInternalErrors
        expr: >
          sum by (instance)
          (increase(pathkeeper_calls_total{code=~"INTERNAL|UNKNOWN|DATA_LOSS"}[5m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} failed a call by its own fault. Read its log."

      - alert: PathkeeperRestarting
        expr: changes(process_start_time_seconds{job="pathkeeper"}[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. Check whether it runs out of memory."

      - alert: PathkeeperMemoryNearLimit
        expr: process_resident_memory_bytes / pathkeeper_memory_limit_bytes > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is near --max-memory. Raise it, or drop graphs or trees."

      - alert: PathkeeperLimitReached
        expr: >
          sum by (instance, method)
          (rate(pathkeeper_calls_total{code="RESOURCE_EXHAUSTED"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps refusing {{ $labels.method }}. The reply names the limit."

      - alert: PathkeeperUpdatesSlow
        expr: >
          histogram_quantile(0.99,
          sum by (instance, le) (rate(pathkeeper_update_duration_seconds_bucket[5m]))) > 0.5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is slow to apply updates. Compare repair and commit times."

      - alert: PathkeeperLagging
        expr: pathkeeper_etcd_lag_seconds > 5
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} answers from an old revision. Read its log, and check its cores."

      - alert: PathkeeperChangesRefused
        expr: rate(pathkeeper_changes_refused_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Updates to {{ $labels.graph }} keep being refused. Reload it with --sync."

      - alert: PathkeeperCallersDenied
        expr: >
          sum by (instance)
          (rate(pathkeeper_calls_total{code=~"UNAUTHENTICATED|PERMISSION_DENIED"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps denying calls. Look for a client with a stale token."
