apiVersion: edgetier.dev/v1alpha1
kind: Registrar
metadata: {name: main}
spec:
  domains: [example.com]
  usersSecret: sip-users          # key users.csv
---
apiVersion: edgetier.dev/v1alpha1
kind: EdgeProxy
metadata: {name: edge}
spec:
  registrar: main
  replicas: 2
  listeners: [{transport: UDP, port: 5060}, {transport: TCP, port: 5060}]
  expose: {mode: NodePort}        # or LoadBalancer, HostNetwork
