apiVersion: v2
name: edgetier
description: An operator for SIP edge proxies and registrars that keep phones reachable while pods come and go.
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.20.0-0"
keywords: [sip, voip, outbound, rfc5626]
