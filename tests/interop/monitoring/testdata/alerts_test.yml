rule_files: [../../../../deploy/monitoring/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'authcenter_change_log_lag_seconds{instance="a"}', values: 0.2 0.2 60 120 180 }
      - { series: 'authcenter_incidents_total{rule="admin_grant",severity="high"}', values: 0 0 1 1 1 }
      - { series: 'authcenter_incidents_total{rule="new_device",severity="low"}', values: 0 1 2 3 4 }
      - { series: authcenter_backup_age_seconds, values: 90000+60x200 }
    alert_rule_test:
      - { eval_time: 1m, alertname: AuthCenterStale, exp_alerts: [] }
      - eval_time: 4m
        alertname: AuthCenterStale
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations: { summary: "a cannot read the change log, and answers 503 from security.max_staleness on." }
      - eval_time: 4m
        alertname: AuthCenterIncident
        exp_alerts:
          - exp_labels: { severity: warning, rule: admin_grant }
            exp_annotations: { summary: The rule admin_grant has raised an incident. }
      - { eval_time: 90m, alertname: AuthCenterBackupOld, exp_alerts: [] }
      - eval_time: 130m
        alertname: AuthCenterBackupOld
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: There has been no good backup for over 26 hours. }
