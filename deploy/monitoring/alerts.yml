# Prometheus alert rules. They expect the instances to be scraped as the job "authcenter".
groups:
  - name: authcenter
    rules:
      - alert: AuthCenterDown
        expr: up{job="authcenter"} == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot be scraped." }
      - alert: AuthCenterStale
        expr: authcenter_change_log_lag_seconds > 5
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot read the change log, and answers 503 from security.max_staleness on." }
      - alert: AuthCenterErrors
        expr: sum(rate(authcenter_http_requests_total{status=~"5.."}[5m])) / sum(rate(authcenter_http_requests_total[5m])) > 0.01
        for: 5m
        labels: { severity: critical }
        annotations: { summary: More than 1% of requests fail. }
      - alert: AuthCenterSlowVerify
        expr: histogram_quantile(0.99, sum by (le) (rate(authcenter_http_request_duration_seconds_bucket{route="/api/v1/auth/verify"}[5m]))) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations: { summary: Verification takes over 50 ms at p99. }
      - alert: AuthCenterSlowStore
        expr: histogram_quantile(0.99, sum by (le) (rate(authcenter_store_operation_duration_seconds_bucket[5m]))) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations: { summary: The store takes over 500 ms at p99. }
      - alert: AuthCenterLockouts
        expr: sum(increase(authcenter_lockouts_total[10m])) > 20
        labels: { severity: warning }
        annotations: { summary: More than 20 accounts were locked in 10 minutes. }
      - alert: AuthCenterIncident
        expr: sum by (rule) (increase(authcenter_incidents_total{severity=~"high|critical"}[10m])) > 0
        labels: { severity: warning }
        annotations: { summary: "The rule {{ $labels.rule }} has raised an incident." }
      - alert: AuthCenterAuditLoss
        expr: increase(authcenter_audit_dropped_total[10m]) > 0 or increase(authcenter_threat_checks_missed_total[10m]) > 0
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} has dropped audit events, or left them unchecked." }
      - alert: AuthCenterSyncBacklog
        expr: max by (kind) (min_over_time(authcenter_sync_backlog_jobs{kind=~"sync.*"}[30m])) > 0
        for: 30m
        labels: { severity: warning }
        annotations: { summary: "Jobs of kind {{ $labels.kind }} are not being finished." }
      - alert: AuthCenterBackupOld
        expr: min(authcenter_backup_age_seconds) > 26 * 3600
        for: 1h
        labels: { severity: warning }
        annotations: { summary: There has been no good backup for over 26 hours. }
