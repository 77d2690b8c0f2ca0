rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: one missed scrape is not an outage
    interval: 1m
    input_series:
      - series: up{job="pathkeeper", instance="a"}
        values: 1 1 0x10
      - series: up{job="pathkeeper", instance="b"}
        values: 1 1 0 1x10
      - series: up{job="other", instance="c"}
        values: 0x12
    alert_rule_test:
      - {alertname: PathkeeperDown, eval_time: 2m, exp_alerts: []}
      - alertname: PathkeeperDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: pathkeeper, instance: a}
            exp_annotations:
              summary: a does not answer scrapes. Read its log.

  - name: the first failed commit alerts, until commits work again
    interval: 1m
    input_series:
      - series: pathkeeper_journal_failures_total{job="pathkeeper", instance="a"}
        values: 0 0 0 1x20
    alert_rule_test:
      - {alertname: PathkeeperJournalFailing, eval_time: 2m, exp_alerts: []}
      - alertname: PathkeeperJournalFailing
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: pathkeeper, instance: a}
            exp_annotations:
              summary: a cannot store updates, so routes go stale. Check its disk or etcd.
      - {alertname: PathkeeperJournalFailing, eval_time: 10m, exp_alerts: []}

  - name: one rebuilt tree alerts for an hour
    interval: 1m
    input_series:
      - series: pathkeeper_audit_rebuilds_total{job="pathkeeper", instance="a"}
        values: 0 0 0 1x70
    alert_rule_test:
      - {alertname: PathkeeperTreeFailedAudit, eval_time: 2m, exp_alerts: []}
      - alertname: PathkeeperTreeFailedAudit
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: critical, job: pathkeeper, instance: a}
            exp_annotations:
              summary: a found a wrong tree and rebuilt it. Report its log.
      - {alertname: PathkeeperTreeFailedAudit, eval_time: 70m, exp_alerts: []}

  - name: the server's first error alerts, and callers' mistakes do not
    interval: 1m
    input_series:
      - series: pathkeeper_calls_total{job="pathkeeper", instance="a", method="ShortestPath", code="INTERNAL"}
        values: 0 0 0 1x20
      - series: pathkeeper_calls_total{job="pathkeeper", instance="b", method="ShortestPath", code="NOT_FOUND"}
        values: 0+50x23
    alert_rule_test:
      - {alertname: PathkeeperInternalErrors, eval_time: 2m, exp_alerts: []}
      - alertname: PathkeeperInternalErrors
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: a failed a call by its own fault. Read its log.
      - {alertname: PathkeeperInternalErrors, eval_time: 10m, exp_alerts: []}

  - name: an upgrade is not a crash loop
    interval: 1m
    input_series:
      - series: process_start_time_seconds{job="pathkeeper", instance="a"}
        values: 1 1 120 180 240x10
      - series: process_start_time_seconds{job="pathkeeper", instance="b"}
        values: 1 1 120x12
    alert_rule_test:
      - {alertname: PathkeeperRestarting, eval_time: 3m, exp_alerts: []}
      - alertname: PathkeeperRestarting
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: warning, job: pathkeeper, instance: a}
            exp_annotations:
              summary: a keeps restarting. Check whether it runs out of memory.

  - name: memory is judged against each server's own limit
    interval: 1m
    input_series:
      - series: process_resident_memory_bytes{job="pathkeeper", instance="a"}
        values: 950x10
      - series: pathkeeper_memory_limit_bytes{job="pathkeeper", instance="a"}
        values: 1000x10
      - series: process_resident_memory_bytes{job="pathkeeper", instance="b"}
        values: 950x10
      - series: pathkeeper_memory_limit_bytes{job="pathkeeper", instance="b"}
        values: 2000x10
    alert_rule_test:
      - {alertname: PathkeeperMemoryNearLimit, eval_time: 4m, exp_alerts: []}
      - alertname: PathkeeperMemoryNearLimit
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, job: pathkeeper, instance: a}
            exp_annotations:
              summary: a is near --max-memory. Raise it, or drop graphs or trees.

  - name: refusals alert only if they go on
    interval: 1m
    input_series:
      - series: pathkeeper_calls_total{job="pathkeeper", instance="a", method="TrackTree", code="RESOURCE_EXHAUSTED"}
        values: 0+1x15
      - series: pathkeeper_calls_total{job="pathkeeper", instance="b", method="TrackTree", code="RESOURCE_EXHAUSTED"}
        values: 0 500x15
    alert_rule_test:
      - {alertname: PathkeeperLimitReached, eval_time: 9m, exp_alerts: []}
      - alertname: PathkeeperLimitReached
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, method: TrackTree}
            exp_annotations:
              summary: a keeps refusing TrackTree. The reply names the limit.

  - name: updates are slow if more than one in a hundred are
    interval: 1m
    input_series:
      - series: pathkeeper_update_duration_seconds_bucket{job="pathkeeper", instance="a", le="0.5"}
        values: 0+950x15
      - series: pathkeeper_update_duration_seconds_bucket{job="pathkeeper", instance="a", le="1"}
        values: 0+1000x15
      - series: pathkeeper_update_duration_seconds_bucket{job="pathkeeper", instance="a", le="+Inf"}
        values: 0+1000x15
      - series: pathkeeper_update_duration_seconds_bucket{job="pathkeeper", instance="b", le="0.5"}
        values: 0+995x15
      - series: pathkeeper_update_duration_seconds_bucket{job="pathkeeper", instance="b", le="1"}
        values: 0+1000x15
      - series: pathkeeper_update_duration_seconds_bucket{job="pathkeeper", instance="b", le="+Inf"}
        values: 0+1000x15
    alert_rule_test:
      - {alertname: PathkeeperUpdatesSlow, eval_time: 9m, exp_alerts: []}
      - alertname: PathkeeperUpdatesSlow
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: a is slow to apply updates. Compare repair and commit times.

  - name: a feed that has drifted from its graph alerts, and one bad batch does not
    interval: 1m
    input_series:
      - series: pathkeeper_changes_refused_total{job="pathkeeper", instance="a", graph="wan"}
        values: 0+3x15
      - series: pathkeeper_changes_refused_total{job="pathkeeper", instance="a", graph="lab"}
        values: 0 100x15
    alert_rule_test:
      - {alertname: PathkeeperChangesRefused, eval_time: 9m, exp_alerts: []}
      - alertname: PathkeeperChangesRefused
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, job: pathkeeper, instance: a, graph: wan}
            exp_annotations:
              summary: Updates to wan keep being refused. Reload it with --sync.

  - name: denials alert only if they go on
    interval: 1m
    input_series:
      - series: pathkeeper_calls_total{job="pathkeeper", instance="a", method="WatchTree", code="UNAUTHENTICATED"}
        values: 0+2x15
      - series: pathkeeper_calls_total{job="pathkeeper", instance="b", method="WatchTree", code="PERMISSION_DENIED"}
        values: 0 1x15
    alert_rule_test:
      - {alertname: PathkeeperCallersDenied, eval_time: 9m, exp_alerts: []}
      - alertname: PathkeeperCallersDenied
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: a keeps denying calls. Look for a client with a stale token.

  - name: a lost etcd alerts, but not an election
    interval: 15s
    input_series:
      - series: pathkeeper_etcd_disconnected{job="pathkeeper", instance="a"}
        values: 0 1x10
      - series: pathkeeper_etcd_disconnected{job="pathkeeper", instance="b"}
        values: 0 1 0x9
    alert_rule_test:
      - {alertname: PathkeeperEtcdLost, eval_time: 15s, exp_alerts: []}
      - alertname: PathkeeperEtcdLost
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, job: pathkeeper, instance: a}
            exp_annotations:
              summary: a cannot use etcd, so it refuses writes and its routes go stale.

  - name: a server that stays behind alerts, but not one that reads a large graph once
    interval: 1m
    input_series:
      - series: pathkeeper_etcd_lag_seconds{job="pathkeeper", instance="a"}
        values: 0 8x5
      - series: pathkeeper_etcd_lag_seconds{job="pathkeeper", instance="b"}
        values: 0 20 0.01x4
    alert_rule_test:
      - {alertname: PathkeeperLagging, eval_time: 2m, exp_alerts: []}
      - alertname: PathkeeperLagging
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: warning, job: pathkeeper, instance: a}
            exp_annotations:
              summary: a answers from an old revision. Read its log, and check its cores.
