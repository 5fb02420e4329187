# The operator's image. Edges and registrars run it too.
image:
  # No image is published: build one with `make image`, push it, and name it here.
  repository: ""
  # Defaults to the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets. They must exist here and in every namespace that has a Registrar or an EdgeProxy.
  pullSecrets: []

crds:
  # Set to false on every release but one when there are several. The CRDs stay when the release is uninstalled.
  install: true

# true serves only the release's namespace, with a Role in place of a ClusterRole. The operator then cannot
# read nodes, so NodePort and HostNetwork pods advertise their node's internal address or expose.hostname.
namespaced: false

operator:
  # One leads and the others stand by. Calls go on while there is none.
  replicas: 1
  logLevel: info
  logFormat: json
  resources:
    requests: {cpu: 20m, memory: 96Mi}
  podLabels: {}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""

monitoring:
  # Needs the Prometheus operator's CRDs. The labels are those that your Prometheus selects by.
  podMonitor: {enabled: false, interval: 30s, labels: {}}
  # prometheus.io/scrape and prometheus.io/port on every pod, instead of a PodMonitor.
  scrapeAnnotations: false
  # A PrometheusRule. With runbookBaseUrl, where your copy of the repository can be browsed, alerts link to docs/runbooks.md.
  rules: {enabled: false, labels: {}, runbookBaseUrl: ""}
  # A ConfigMap for Grafana's sidecar, in the release's namespace unless another is named.
  dashboard: {enabled: false, namespace: "", labels: {grafana_dashboard: "1"}}

# coturn, for phones that need a media relay. It runs on its node's network, one pod to a node.
turn:
  enabled: false
  image: coturn/coturn:4.6.3
  replicas: 1
  realm: edgetier
  port: 3478
  # The UDP ports that carry media. Open them, and the port above, in the nodes' firewall.
  minPort: 49152
  maxPort: 65535
  # The public address, where the node is behind one-to-one NAT.
  externalIP: ""
  # A Secret of your own with the key `secret`. Otherwise the chart makes one, which its notes name, and keeps it.
  # Set it under Argo CD or `helm template`: they cannot read that Secret back, so each render would make a new one.
  existingSecret: ""
  # Private addresses that may be relayed to all the same, each as ADDRESS or FIRST-LAST.
  allowedPeers: []
  extraArgs: []
  resources:
    requests: {cpu: 100m, memory: 64Mi}
  nodeSelector: {}
  tolerations: []
