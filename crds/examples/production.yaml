# Registrars that share Redis and reach a PBX, and edges behind load balancers, with every transport.
apiVersion: edgetier.dev/v1alpha1
kind: Registrar
metadata: {name: main}
spec:
  domains: [example.com, example.org]
  usersSecret: sip-users
  replicas: 3
  store: {redisSecret: redis}     # key url
  listeners: [{transport: UDP, port: 5060}, {transport: TLS, port: 5061}]
  tlsSecret: sip-tls
  expose:                         # the PBXs send calls, and the rest of each dialog, to these addresses
    mode: LoadBalancer
    hostname: "{name}.sip.example.com"
    sourceRanges: [192.0.2.0/28, 198.51.100.8/32]
    annotations:
      external-dns.alpha.kubernetes.io/hostname: "{name}.sip.example.com"
  trustedPeers: [192.0.2.0/28]
  trustedEdges: [198.51.100.8/32]
  upstreams:
    - {uri: "sip:pbx-a.example.com:5061;transport=tls", priority: 1, weight: 10}
    - {uri: "sip:pbx-b.example.com:5061;transport=tls", priority: 2}
  upstreamCaSecret: pbx-ca        # key ca.crt
  voicemail: sip:voicemail@pbx-a.example.com
  noAnswerSeconds: 25
  digestSha256: true
  turn: {uris: ["turn:turn.example.com:3478"], secret: edgetier-turn, ttlSeconds: 3600}
  keys: {rotationDays: 14}
  telemetry: {otlpEndpoint: "http://otel-collector:4317", hep: "homer:9060"}
  podTemplate:
    spec:
      containers:
        - name: edgetier
          env:
            - {name: OTEL_TRACES_SAMPLER, value: parentbased_traceidratio}
            - {name: OTEL_TRACES_SAMPLER_ARG, value: "0.01"}
---
apiVersion: edgetier.dev/v1alpha1
kind: EdgeProxy
metadata: {name: edge}
spec:
  registrar: main
  replicas: 3
  listeners:
    - {transport: UDP, port: 5060}
    - {transport: TCP, port: 5060}
    - {transport: TLS, port: 5061}
    - {transport: WS, port: 80}
    - {transport: WSS, port: 443}
  tlsSecret: sip-tls              # a certificate for *.sip.example.com
  expose:
    mode: LoadBalancer
    hostname: "{name}.sip.example.com"
    annotations:
      external-dns.alpha.kubernetes.io/hostname: "{name}.sip.example.com"
  flowTimerSeconds: 60
  drainSeconds: 120
  sourceRate: 2000
  telemetry: {otlpEndpoint: "http://otel-collector:4317", hep: "homer:9060"}
  resources:
    requests: {cpu: 1, memory: 1Gi}
    limits: {memory: 1Gi}
  scheduling:
    nodeSelector: {pool: voice}
    tolerations: [{key: voice, operator: Exists}]
  labels: {team: voice}
  podTemplate:
    spec:
      containers:
        - name: edgetier
          env:
            - {name: OTEL_TRACES_SAMPLER, value: parentbased_traceidratio}
            - {name: OTEL_TRACES_SAMPLER_ARG, value: "0.01"}
