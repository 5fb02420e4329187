# For promtool test rules. Each alert is quiet, then fires, then clears.
rule_files: [../../../charts/edgetier/monitoring/rules.yaml]
evaluation_interval: 1m
tests:
  - name: A moment with no count is quiet, and phones that are all cut off fire
    interval: 1m
    input_series:
      - series: 'edgetier_devices{namespace="voice", edgetier_dev_tier="main", live_flows="2+"}'
        values: 500x5 0 500x13 0x10 500x10
    alert_rule_test:
      - {alertname: EdgeTierDevicesUnreachable, eval_time: 7m}
      - alertname: EdgeTierDevicesUnreachable
        eval_time: 29m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: voice, edgetier_dev_tier: main}
            exp_annotations:
              summary: Four in five devices have become unreachable within half an hour.
              runbook: docs/runbooks.md#edgetierdevicesunreachable
      - {alertname: EdgeTierDevicesUnreachable, eval_time: 39m}

  - name: Softphones that go home over two hours, and leave the desk phones behind, are quiet
    interval: 1m
    input_series:
      - series: 'edgetier_devices{namespace="voice", edgetier_dev_tier="main", live_flows="1"}'
        values: 20x5 0 20x160
      - series: 'edgetier_devices{namespace="voice", edgetier_dev_tier="main", live_flows="2+"}'
        values: 120x5 0 120-1x120 0x39
    alert_rule_test:
      - {alertname: EdgeTierDevicesUnreachable, eval_time: 130m}
      - {alertname: EdgeTierDevicesLosingSecondFlow, eval_time: 160m}

  - name: A PBX that checks its users, of whom a few are switched off, is quiet
    interval: 1m
    input_series:
      - series: 'edgetier_requests_total{namespace="voice", edgetier_dev_tier="main", method="OPTIONS"}'
        values: 0+3000x30
      - series: 'edgetier_keep_alives_total{namespace="voice", edgetier_dev_tier="main", kind="options"}'
        values: 0+2000x30
      - series: 'edgetier_flow_failed_total{namespace="voice", edgetier_dev_tier="main", reason="silent"}'
        values: 0+4x30
    alert_rule_test:
      - {alertname: EdgeTierFlowFailureSurge, eval_time: 29m}

  - name: A trickle of 430s is quiet, and a surge fires
    interval: 1m
    input_series:
      - series: 'edgetier_requests_total{namespace="voice", edgetier_dev_tier="main", method="INVITE"}'
        values: 0+600x60
      - series: 'edgetier_requests_total{namespace="voice", edgetier_dev_tier="main", method="OPTIONS"}'
        values: 0+9000x60
      - series: 'edgetier_keep_alives_total{namespace="voice", edgetier_dev_tier="main", kind="options"}'
        values: 0+9000x60
      - series: 'edgetier_flow_failed_total{namespace="voice", edgetier_dev_tier="main", reason="link_down"}'
        values: 0+6x20 240+120x19 2520x20
    alert_rule_test:
      - {alertname: EdgeTierFlowFailureSurge, eval_time: 19m}
      - alertname: EdgeTierFlowFailureSurge
        eval_time: 39m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: voice, edgetier_dev_tier: main}
            exp_annotations:
              summary: More than one request in twenty meets a dead flow (430).
              runbook: docs/runbooks.md#edgetierflowfailuresurge
      - {alertname: EdgeTierFlowFailureSurge, eval_time: 55m}

  - name: Phones that never had a second flow are quiet, and those that lose it fire
    interval: 1m
    input_series:
      - series: 'edgetier_devices{namespace="voice", edgetier_dev_tier="main", pod="a", live_flows="1"}'
        values: 500x20 900x20 500x20
      - series: 'edgetier_devices{namespace="voice", edgetier_dev_tier="main", pod="a", live_flows="2+"}'
        values: 500x20 100x20 500x20
      - series: 'edgetier_devices{namespace="voice", edgetier_dev_tier="main", pod="b", live_flows="2+"}'
        values: 0x62
    alert_rule_test:
      - {alertname: EdgeTierDevicesLosingSecondFlow, eval_time: 19m}
      - alertname: EdgeTierDevicesLosingSecondFlow
        eval_time: 39m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: voice, edgetier_dev_tier: main}
            exp_annotations:
              summary: A quarter of all devices have lost their second flow, and are one failure from unreachable.
              runbook: docs/runbooks.md#edgetierdeviceslosingsecondflow
      - {alertname: EdgeTierDevicesLosingSecondFlow, eval_time: 50m}

  - name: An edge that misses one of two registrars fires, and a registrar with one edge does not
    interval: 1m
    input_series:
      - series: 'edgetier_info{namespace="voice", edgetier_dev_tier="main", instance="r0", role="registrar"}'
        values: 1x30
      - series: 'edgetier_info{namespace="voice", edgetier_dev_tier="main", instance="r1", role="registrar"}'
        values: 1x30
      - series: 'edgetier_info{namespace="voice", edgetier_dev_tier="main", instance="e0", role="edge"}'
        values: 1x30
      - series: 'edgetier_links{namespace="voice", edgetier_dev_tier="main", instance="r0"}'
        values: 1x30
      - series: 'edgetier_links{namespace="voice", edgetier_dev_tier="main", instance="e0"}'
        values: 2x10 1x10 2x10
    alert_rule_test:
      - {alertname: EdgeTierLinkDown, eval_time: 9m}
      - alertname: EdgeTierLinkDown
        eval_time: 19m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: voice, edgetier_dev_tier: main, instance: e0}
            exp_annotations:
              summary: An edge is not linked to every registrar, or a registrar has lost every edge.
              runbook: docs/runbooks.md#edgetierlinkdown
      - {alertname: EdgeTierLinkDown, eval_time: 29m}

  - name: An edge fires when there is no registrar at all
    interval: 1m
    input_series:
      - series: 'edgetier_info{namespace="voice", edgetier_dev_tier="main", instance="e0", role="edge"}'
        values: 1x30
      - series: 'edgetier_links{namespace="voice", edgetier_dev_tier="main", instance="e0"}'
        values: 1x10 0x10 1x10
    alert_rule_test:
      - {alertname: EdgeTierLinkDown, eval_time: 9m}
      - alertname: EdgeTierLinkDown
        eval_time: 19m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: voice, edgetier_dev_tier: main, instance: e0}
            exp_annotations:
              summary: An edge is not linked to every registrar, or a registrar has lost every edge.
              runbook: docs/runbooks.md#edgetierlinkdown
      - {alertname: EdgeTierLinkDown, eval_time: 29m}

  - name: A registrar fires when it has lost every edge, but not if it never had one
    interval: 1m
    input_series:
      - series: 'edgetier_links{namespace="voice", edgetier_dev_tier="main", instance="r0"}'
        values: 2x10 0x10 2x10
      - series: 'edgetier_links{namespace="voice", edgetier_dev_tier="direct", instance="r1"}'
        values: 0x32
    alert_rule_test:
      - {alertname: EdgeTierLinkDown, eval_time: 9m}
      - alertname: EdgeTierLinkDown
        eval_time: 19m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: voice, edgetier_dev_tier: main, instance: r0}
            exp_annotations:
              summary: An edge is not linked to every registrar, or a registrar has lost every edge.
              runbook: docs/runbooks.md#edgetierlinkdown
      - {alertname: EdgeTierLinkDown, eval_time: 29m}

  - name: One failed call is quiet, and a store that is down fires
    interval: 1m
    input_series:
      - series: 'edgetier_store_up{namespace="voice", edgetier_dev_tier="main", pod="r0"}'
        values: 1x10 0x10 1x10
      - series: 'edgetier_store_failures_total{namespace="voice", edgetier_dev_tier="main", pod="r0"}'
        values: 0x3 1x28
    alert_rule_test:
      - {alertname: EdgeTierStoreFailing, eval_time: 7m}
      - alertname: EdgeTierStoreFailing
        eval_time: 19m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: voice, edgetier_dev_tier: main, pod: r0}
            exp_annotations:
              summary: A registrar's store is failing, so registrations and new calls get 503.
              runbook: docs/runbooks.md#edgetierstorefailing
      - {alertname: EdgeTierStoreFailing, eval_time: 29m}

  - name: A store that is up but keeps failing fires
    interval: 1m
    input_series:
      - series: 'edgetier_store_up{namespace="voice", edgetier_dev_tier="main", pod="r0"}'
        values: 1x30
      - series: 'edgetier_store_failures_total{namespace="voice", edgetier_dev_tier="main", pod="r0"}'
        values: 0x10 0+5x10 50x10
    alert_rule_test:
      - {alertname: EdgeTierStoreFailing, eval_time: 9m}
      - alertname: EdgeTierStoreFailing
        eval_time: 19m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: voice, edgetier_dev_tier: main, pod: r0}
            exp_annotations:
              summary: A registrar's store is failing, so registrations and new calls get 503.
              runbook: docs/runbooks.md#edgetierstorefailing
      - {alertname: EdgeTierStoreFailing, eval_time: 29m}

  - name: Scanners are quiet, and overload fires
    interval: 1m
    input_series:
      - series: 'edgetier_shed_total{namespace="voice", edgetier_dev_tier="main", reason="source_rate"}'
        values: 0+900x32
      - series: 'edgetier_shed_total{namespace="voice", edgetier_dev_tier="main", reason="overload"}'
        values: 0x10 60+60x10 660x10
    alert_rule_test:
      - {alertname: EdgeTierShedding, eval_time: 9m}
      - alertname: EdgeTierShedding
        eval_time: 19m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: voice, edgetier_dev_tier: main, reason: overload}
            exp_annotations:
              summary: The tier is turning good requests away with 503.
              runbook: docs/runbooks.md#edgetiershedding
      - {alertname: EdgeTierShedding, eval_time: 29m}

  - name: A certificate fires as it nears its end, until it is renewed
    interval: 1m
    input_series:
      - series: 'edgetier_certificate_expiry_timestamp_seconds{namespace="voice", edgetier_dev_tier="main", certificate="tls"}'
        values: 1210500x40 7776000x20
      - series: 'edgetier_certificate_expiry_timestamp_seconds{namespace="voice", edgetier_dev_tier="main", certificate="link"}'
        values: 315360000x60
    alert_rule_test:
      - {alertname: EdgeTierCertificateExpiring, eval_time: 14m}
      - alertname: EdgeTierCertificateExpiring
        eval_time: 39m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: voice, edgetier_dev_tier: main, certificate: tls}
            exp_annotations:
              summary: A certificate ends within 14 days.
              runbook: docs/runbooks.md#edgetiercertificateexpiring
      - {alertname: EdgeTierCertificateExpiring, eval_time: 50m}

  - name: A rotation fires when it waits too long
    interval: 1m
    input_series:
      - series: 'edgetier_operator_key_rotation_age_seconds{kind="Registrar", resource_namespace="voice", name="main"}'
        values: 0+60x30 0x10
    alert_rule_test:
      - {alertname: EdgeTierKeyRotationStuck, eval_time: 14m}
      - alertname: EdgeTierKeyRotationStuck
        eval_time: 29m
        exp_alerts:
          - exp_labels: {severity: warning, kind: Registrar, resource_namespace: voice, name: main}
            exp_annotations:
              summary: A step of a key rotation has waited over a quarter of an hour for every pod to report.
              runbook: docs/runbooks.md#edgetierkeyrotationstuck
      - {alertname: EdgeTierKeyRotationStuck, eval_time: 39m}
