{{- if .Values.turn.enabled }}
{{- $name := printf "%s-turn" (include "edgetier.name" .) }}
{{- $labels := include "edgetier.labels" (list . "turn") }}
{{- if not .Values.turn.existingSecret }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- $labels | nindent 4 }}
data:
  secret: {{ lookup "v1" "Secret" .Release.Namespace $name | dig "data" "secret" (randAlphaNum 48 | b64enc) }}
{{- end }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- $labels | nindent 4 }}
spec:
  replicas: {{ .Values.turn.replicas }}
  # A new pod cannot have the node's ports until the old one has gone.
  strategy:
    rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
  selector:
    matchLabels: {{- include "edgetier.selector" (list . "turn") | nindent 6 }}
  template:
    metadata:
      labels: {{- $labels | nindent 8 }}
    spec:
      hostNetwork: true
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65534
        seccompProfile: {type: RuntimeDefault}
      {{- range $field, $value := pick .Values.turn "nodeSelector" "tolerations" }}
      {{- if $value }}
      {{ $field }}: {{ toJson $value }}
      {{- end }}
      {{- end }}
      containers:
        - name: coturn
          image: {{ .Values.turn.image | quote }}
          # The secret goes in a file in memory, since a command line is visible to the whole node.
          command:
            - /bin/sh
            - -ec
            - |
              printf 'static-auth-secret=%s\n' "$TURN_SECRET" >/tmp/turnserver.conf
              exec turnserver -c /tmp/turnserver.conf "$@"
            - turnserver
          args:
            - --use-auth-secret
            - --realm={{ .Values.turn.realm }}
            - --listening-port={{ .Values.turn.port }}
            - --min-port={{ .Values.turn.minPort }}
            - --max-port={{ .Values.turn.maxPort }}
            {{- with .Values.turn.externalIP }}
            - {{ printf "--external-ip=%s" . | quote }}
            {{- end }}
            - --fingerprint
            - --no-cli
            - --no-tls
            - --no-dtls
            - --no-tcp-relay
            - --no-multicast-peers
            - --log-file=stdout
            - --pidfile=/tmp/turnserver.pid
            - --userdb=/tmp/turndb
            # Nothing inside the cluster or its cloud may be reached through the relay, in IPv4 or in IPv6's forms of it.
            {{- range list "0.0.0.0-0.255.255.255" "10.0.0.0-10.255.255.255" "100.64.0.0-100.127.255.255" "127.0.0.0-127.255.255.255"
              "169.254.0.0-169.254.255.255" "172.16.0.0-172.31.255.255" "192.0.0.0-192.0.0.255" "192.168.0.0-192.168.255.255"
              "198.18.0.0-198.19.255.255" "240.0.0.0-255.255.255.255" "::1" "::ffff:0.0.0.0-::ffff:255.255.255.255"
              "64:ff9b::-64:ff9b:1:ffff:ffff:ffff:ffff:ffff" "fc00::-fdff:ffff:ffff:ffff:ffff:ffff:ffff:ffff" "fe80::-febf:ffff:ffff:ffff:ffff:ffff:ffff:ffff" }}
            - {{ printf "--denied-peer-ip=%s" . | quote }}
            {{- end }}
            {{- range .Values.turn.allowedPeers }}
            - {{ printf "--allowed-peer-ip=%s" . | quote }}
            {{- end }}
            {{- range .Values.turn.extraArgs }}
            - {{ quote . }}
            {{- end }}
          env:
            - name: TURN_SECRET
              valueFrom:
                secretKeyRef: {name: {{ include "edgetier.turnSecret" . | quote }}, key: secret}
          ports:
            - {name: turn-udp, containerPort: {{ .Values.turn.port }}, protocol: UDP}
            - {name: turn-tcp, containerPort: {{ .Values.turn.port }}, protocol: TCP}
          readinessProbe:
            tcpSocket: {port: turn-tcp}
            periodSeconds: 5
          resources: {{- toYaml .Values.turn.resources | nindent 12 }}
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            # coturn's image marks its program with this capability, and Linux will not run it without.
            capabilities: {drop: [ALL], add: [NET_BIND_SERVICE]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {medium: Memory}}
{{- end }}
