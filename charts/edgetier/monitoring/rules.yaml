# A Prometheus rule file as it is. The chart wraps it in a PrometheusRule, and makes each runbook a link.
groups:
  - name: edgetier
    rules:
      - alert: EdgeTierDevicesUnreachable
        expr: |
          tier:edgetier_devices_reachable:sum < 0.2 * max_over_time(tier:edgetier_devices_reachable:sum[30m])
          and
          max_over_time(tier:edgetier_devices_reachable:sum[30m]) >= 10
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: Four in five devices have become unreachable within half an hour.
          runbook: docs/runbooks.md#edgetierdevicesunreachable

      # An OPTIONS for a user can meet a dead flow. One that is a keep-alive cannot.
      - alert: EdgeTierFlowFailureSurge
        expr: |
          sum by (namespace, edgetier_dev_tier) (rate(edgetier_flow_failed_total[5m])) > 0.05
          and
          sum by (namespace, edgetier_dev_tier) (rate(edgetier_flow_failed_total[5m])) > 0.05 * (
            sum by (namespace, edgetier_dev_tier) (rate(edgetier_requests_total{method!~"REGISTER|ACK|CANCEL"}[5m]))
              - sum by (namespace, edgetier_dev_tier) (rate(edgetier_keep_alives_total{kind="options"}[5m]))
          )
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than one request in twenty meets a dead flow (430).
          runbook: docs/runbooks.md#edgetierflowfailuresurge

      # Both counts must move. Either alone is just phones that come and go.
      - alert: EdgeTierDevicesLosingSecondFlow
        expr: |
          max_over_time(tier:edgetier_devices_with_spare_flow:sum[6h]) - tier:edgetier_devices_with_spare_flow:sum
            > 0.25 * sum by (namespace, edgetier_dev_tier) (edgetier_devices)
          and
          tier:edgetier_devices_without_spare_flow:sum - min_over_time(tier:edgetier_devices_without_spare_flow:sum[6h])
            > 0.25 * sum by (namespace, edgetier_dev_tier) (edgetier_devices)
          and
          tier:edgetier_devices_without_spare_flow:sum >= 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A quarter of all devices have lost their second flow, and are one failure from unreachable.
          runbook: docs/runbooks.md#edgetierdeviceslosingsecondflow

      - alert: EdgeTierLinkDown
        expr: |
          (
            edgetier_links == 0
            or
            edgetier_links < on (namespace, edgetier_dev_tier) group_left ()
              count by (namespace, edgetier_dev_tier) (edgetier_info{role="registrar"})
          )
          and on (job, instance) edgetier_info{role="edge"}
          or
          edgetier_links == 0 and max_over_time(edgetier_links[6h]) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: An edge is not linked to every registrar, or a registrar has lost every edge.
          runbook: docs/runbooks.md#edgetierlinkdown

      - alert: EdgeTierStoreFailing
        expr: edgetier_store_up == 0 or rate(edgetier_store_failures_total[2m]) > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: A registrar's store is failing, so registrations and new calls get 503.
          runbook: docs/runbooks.md#edgetierstorefailing

      # The other reasons are limits on single addresses, which scanners meet all day.
      - alert: EdgeTierShedding
        expr: sum by (namespace, edgetier_dev_tier, reason) (rate(edgetier_shed_total{reason!~"source_rate|failed_logins"}[2m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The tier is turning good requests away with 503.
          runbook: docs/runbooks.md#edgetiershedding

      - alert: EdgeTierCertificateExpiring
        expr: min by (namespace, edgetier_dev_tier, certificate) (edgetier_certificate_expiry_timestamp_seconds) - time() < 14 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A certificate ends within 14 days.
          runbook: docs/runbooks.md#edgetiercertificateexpiring

      - alert: EdgeTierKeyRotationStuck
        expr: max by (kind, resource_namespace, name) (edgetier_operator_key_rotation_age_seconds) > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A step of a key rotation has waited over a quarter of an hour for every pod to report.
          runbook: docs/runbooks.md#edgetierkeyrotationstuck

      - record: tier:edgetier_devices_reachable:sum
        expr: sum by (namespace, edgetier_dev_tier) (edgetier_devices{live_flows!="0"})

      - record: tier:edgetier_devices_with_spare_flow:sum
        expr: sum by (namespace, edgetier_dev_tier) (edgetier_devices{live_flows="2+"})

      # All replicas report 0 for a moment when the one that counts is replaced, and that is no minimum.
      - record: tier:edgetier_devices_without_spare_flow:sum
        expr: |
          sum by (namespace, edgetier_dev_tier) (edgetier_devices{live_flows!="2+"})
          and
          sum by (namespace, edgetier_dev_tier) (edgetier_devices) > 0
