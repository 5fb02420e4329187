# Edges on their nodes' own addresses, in front of a registrar that you already run.
apiVersion: edgetier.dev/v1alpha1
kind: EdgeProxy
metadata: {name: edge}
spec:
  externalRegistrar: "sip:pbx.example.com:5060;transport=tcp"
  standbyRegistrars: ["sip:pbx-b.example.com:5060;transport=tcp"]
  registrarFrom: [192.0.2.64/28]  # only if their requests come from other addresses than those names have
  expose: {mode: HostNetwork}
