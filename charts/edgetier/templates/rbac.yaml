{{- $name := printf "%s-operator" (include "edgetier.name" .) }}
{{- $scope := ternary "Role" "ClusterRole" .Values.namespaced }}
{{- $labels := include "edgetier.labels" (list . "operator") }}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- $labels | nindent 4 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $scope }}
metadata:
  name: {{ $name }}
  {{- if .Values.namespaced }}
  namespace: {{ .Release.Namespace | quote }}
  {{- end }}
  labels: {{- $labels | nindent 4 }}
rules:
  - apiGroups: [edgetier.dev]
    resources: [registrars, edgeproxies]
    verbs: [get, watch]
  - apiGroups: [edgetier.dev]
    resources: [registrars/status, edgeproxies/status]
    verbs: [patch]
  # For owner references that block deletion.
  - apiGroups: [edgetier.dev]
    resources: [registrars/finalizers, edgeproxies/finalizers]
    verbs: [update]
  # To check the Secrets that resources name, and to keep each tier's keys.
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, watch, create, update]
  # To pull a new image ahead, to replace pods one at a time, and to have their mounted files refreshed.
  - apiGroups: [""]
    resources: [pods]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [""]
    resources: [services]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [""]
    resources: [persistentvolumeclaims]
    verbs: [get, watch, create, patch]
  # The operator deletes none of the next four, but some clusters let only those who may delete an object give it an owner.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get, watch, create, patch, delete]
  - apiGroups: [apps]
    resources: [statefulsets]
    verbs: [get, watch, create, patch, delete]
  - apiGroups: [policy]
    resources: [poddisruptionbudgets]
    verbs: [get, watch, create, patch, delete]
  - apiGroups: [networking.k8s.io]
    resources: [networkpolicies]
    verbs: [get, watch, create, patch, delete]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
  {{- if not .Values.namespaced }}
  # For the address that a NodePort or HostNetwork pod advertises.
  - apiGroups: [""]
    resources: [nodes]
    verbs: [get]
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $scope }}Binding
metadata:
  name: {{ $name }}
  {{- if .Values.namespaced }}
  namespace: {{ .Release.Namespace | quote }}
  {{- end }}
  labels: {{- $labels | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: {{ $scope }}, name: {{ $name }}}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ .Release.Namespace | quote }}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $name }}-lease
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- $labels | nindent 4 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [{{ $name }}]
    verbs: [get, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}-lease
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- $labels | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-lease}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ .Release.Namespace | quote }}}
