# Edges on their nodes' own addresses, in front of a registrar that you already run.
apiVersion: edgetier.dev/v1alpha1
kind: EdgeProxy
metadata: {name: edge}
spec:
  externalRegistrar: "sip:pbx.example.com:5060;transport=tcp"
  expose: {mode: HostNetwork}
