# Example rules for the gauges at /metrics. Scrape it as the job "sky-asc".
groups:
  - name: sky-asc
    rules:
      - alert: SkyAscBreach
        expr: sky_asc_slack_usd{rulebook="spec"} < 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.prime }} breaches {{ $labels.constraint }}: its slack is {{ $value | humanize }} USD"

      - alert: SkyAscThinSlack
        expr: sky_asc_slack_usd{rulebook="spec"} >= 0 and sky_asc_slack_usd < 0.1 * sky_asc_threshold_usd
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.prime }} has under 10% of headroom on {{ $labels.constraint }}"

      - alert: SkyAscIncomplete
        expr: sky_asc_complete == 0
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.prime }}'s figures have a gap"

      # Silence must not pass for compliance, so a missing gauge fires too.
      - alert: SkyAscStale
        expr: sky_asc_stale == 1 or absent(sky_asc_stale)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: sky-asc is stale or unreachable; /freshness names the cause

      - alert: SkyAscDemoData
        expr: sky_asc_demo == 1
        labels: { severity: warning }
        annotations:
          summary: This sky-asc serves made-up figures
