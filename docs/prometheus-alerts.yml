# Example rules for the gauges at /metrics. Scrape it as the job "sky-asc".
groups:
  - name: sky-asc
    rules:
      # With no direct reading, a backfill's figures are those of the past, and must page nobody.
      - record: sky_asc:showing_the_past
        expr: sky_asc_backfilling == 1 and sky_asc_stale == 1 unless sky_asc_direct == 1

      - alert: SkyAscBreach
        expr: sky_asc_slack_usd{rulebook="spec"} < 0 unless on (job, instance) sky_asc:showing_the_past
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.prime }} breaches {{ $labels.constraint }}: its slack is {{ $value | humanize }} USD"

      - alert: SkyAscThinSlack
        expr: >
          sky_asc_slack_usd{rulebook="spec"} >= 0 and sky_asc_slack_usd < 0.1 * sky_asc_threshold_usd
          unless on (job, instance) sky_asc:showing_the_past
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.prime }} has under 10% of headroom on {{ $labels.constraint }}"

      - alert: SkyAscIncomplete
        expr: sky_asc_complete == 0 unless on (job, instance) sky_asc:showing_the_past
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.prime }}'s figures have a gap"

      # Silence must not pass for compliance, so a missing gauge fires too.
      # A backfill is excused only while direct readings give fresh figures.
      - alert: SkyAscStale
        expr: >
          sky_asc_stale == 1
          unless (sky_asc_backfilling == 1 and sky_asc_direct == 1 and sky_asc_figures_age_seconds < 300)
          or absent(sky_asc_stale)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: sky-asc is stale or unreachable; /freshness names the cause

      - alert: SkyAscBackfilling
        expr: sky_asc_backfilling == 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: sky-asc is still backfilling, so its feed of final alerts is held back

      - alert: SkyAscNodeLosesLogs
        expr: increase(sky_asc_repairs_total[1h]) > 0 or increase(sky_asc_audit_unexplained_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "History on {{ $labels.network }} was repaired, or has a difference that no node explains"

      - alert: SkyAscDemoData
        expr: sky_asc_demo == 1
        labels: { severity: warning }
        annotations:
          summary: This sky-asc serves made-up figures
