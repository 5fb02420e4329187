{{/* The prefix of every object's name. */}}
{{- define "edgetier.name" -}}
{{- ternary .Release.Name (printf "%s-edgetier" .Release.Name) (contains "edgetier" .Release.Name) | trunc 50 | trimSuffix "-" -}}
{{- end -}}

{{- define "edgetier.image" -}}
{{- $tag := .Values.image.tag | default .Chart.AppVersion -}}
{{- required "Set image.repository to where you pushed the image that `make image` builds." .Values.image.repository }}:{{ kindIs "string" $tag | ternary $tag (int64 $tag) -}}
{{- end -}}

{{/* These two take (list $ COMPONENT). */}}
{{- define "edgetier.selector" -}}
app.kubernetes.io/name: edgetier
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{- define "edgetier.labels" -}}
{{ include "edgetier.selector" . }}
app.kubernetes.io/version: {{ (first .).Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ (first .).Release.Service }}
{{- end -}}

{{- define "edgetier.turnSecret" -}}
{{- .Values.turn.existingSecret | default (printf "%s-turn" (include "edgetier.name" .)) -}}
{{- end -}}
