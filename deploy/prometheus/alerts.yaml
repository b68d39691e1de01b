# Example rules. Name this file under `rule_files` in prometheus.yml, and scrape one server of each farm:
#
#   scrape_configs:
#     - job_name: beachmark
#       scrape_interval: 1m
#       static_configs: [{ targets: ["127.0.0.1:9464"] }]     # beachmark stream farm.toml --metrics-port 9464
groups:
  - name: beachmark
    rules:
      - alert: BeachmarkDown
        expr: up{job="beachmark"} == 0 or absent(up{job="beachmark"})
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Beachmark does not answer, so it sends no notices either.

      - alert: BeachmarkAlarm
        expr: beachmark_alerts{level="alarm", muted="false"} > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.farm }}: {{ $labels.code }} at {{ $labels.turbine }} {{ $labels.weld }}"
          description: "`beachmark status` says what was seen, and what to do."

      - alert: BeachmarkWarning
        expr: beachmark_alerts{level="warning", muted="false"} > 0
        for: 26h # longer than the wait for a daily assessment
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.farm }}: {{ $labels.code }} at {{ $labels.turbine }} {{ $labels.weld }}"

      - alert: BeachmarkLifeFell
        expr: beachmark_remaining_life_years < 0.75 * (beachmark_remaining_life_years offset 7d)
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.turbine }} {{ $labels.weld }} has lost a quarter of its life within a week."

      - alert: BeachmarkStrainLate
        expr: beachmark_data_age_seconds{source="strain"} > 1800
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The newest strain of {{ $labels.turbine }} is {{ $value | humanizeDuration }} old."

      - alert: BeachmarkNotAssessed
        expr: beachmark_assessment_age_seconds > 2 * 86400
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "The results of {{ $labels.farm }} are {{ $value | humanizeDuration }} old."

      - alert: BeachmarkBrokerSilent
        expr: beachmark_stream_broker_silence_seconds > 600
        labels: { severity: critical }
        annotations:
          summary: "The stream of {{ $labels.farm }} cannot reach Kafka."

      - alert: BeachmarkFallingBehind
        expr: beachmark_stream_lag_messages > 10000 and deriv(beachmark_stream_lag_messages[30m]) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} messages wait, and more come than are read. Retention may overtake the stream."

      - alert: BeachmarkCountingFails
        expr: beachmark_stream_failing_turbines > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} turbines cannot be counted. The stream's log says why."
