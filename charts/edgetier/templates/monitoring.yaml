{{- $name := include "edgetier.name" . }}
{{- $labels := include "edgetier.labels" (list . "monitoring") | fromYaml }}
{{- with .Values.monitoring }}
{{- if and .podMonitor.enabled .scrapeAnnotations }}
{{- fail "Set monitoring.podMonitor.enabled or monitoring.scrapeAnnotations, not both: pods that are scraped twice count twice." }}
{{- end }}
{{- if .podMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- merge (dict) .podMonitor.labels $labels | toYaml | nindent 4 }}
spec:
  {{- if not $.Values.namespaced }}
  namespaceSelector: {any: true}
  {{- end }}
  selector:
    matchLabels:
      app.kubernetes.io/name: edgetier
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [edge, registrar, operator]}
  podTargetLabels: [edgetier.dev/tier]
  podMetricsEndpoints:
    - port: admin
      interval: {{ .podMonitor.interval | quote }}
{{- end }}
{{- if .rules.enabled }}
{{- $file := $.Files.Get "monitoring/rules.yaml" | fromYaml }}
{{- range $group := $file.groups }}
{{- range $rule := $group.rules }}
{{- if and $rule.alert $.Values.monitoring.rules.runbookBaseUrl }}
{{- $_ := printf "%s/%s" (trimSuffix "/" $.Values.monitoring.rules.runbookBaseUrl) $rule.annotations.runbook | set $rule.annotations "runbook_url" }}
{{- end }}
{{- end }}
{{- end }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- merge (dict) .rules.labels $labels | toYaml | nindent 4 }}
spec: {{- toYaml $file | nindent 2 }}
{{- end }}
{{- if .dashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}-dashboard
  namespace: {{ .dashboard.namespace | default $.Release.Namespace | quote }}
  labels: {{- merge (dict) .dashboard.labels $labels | toYaml | nindent 4 }}
data:
  edgetier.json: | {{- $.Files.Get "monitoring/dashboard.json" | trim | nindent 4 }}
{{- end }}
{{- end }}
