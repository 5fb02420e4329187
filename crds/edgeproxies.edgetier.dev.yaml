# Made from operator/Resources by tests/Operator.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: edgeproxies.edgetier.dev
spec:
  group: edgetier.dev
  scope: Namespaced
  names:
    kind: EdgeProxy
    plural: edgeproxies
    singular: edgeproxy
    shortNames:
    - edge
    categories:
    - edgetier
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
      scale:
        specReplicasPath: .spec.replicas
        statusReplicasPath: .status.replicas
        labelSelectorPath: .status.selector
    additionalPrinterColumns:
    - name: Ready
      type: string
      jsonPath: .status.conditions[?(@.type=="Ready")].status
    - name: Serving
      type: integer
      jsonPath: .status.readyReplicas
    - name: Replicas
      type: integer
      jsonPath: .spec.replicas
    - name: Registrar
      type: string
      jsonPath: .spec.registrar
    - name: Expose
      type: string
      jsonPath: .spec.expose.mode
    - name: Health
      type: string
      jsonPath: .status.conditions[?(@.type=="Degraded")].reason
    - name: Progress
      type: string
      priority: 1
      jsonPath: .status.conditions[?(@.type=="Progressing")].message
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
    schema:
      openAPIV3Schema:
        description: A set of RFC 5626 edge proxies that hold the phones' flows, each at a public address of its own.
        type: object
        required:
        - spec
        properties:
          apiVersion:
            type: string
          kind:
            type: string
          metadata:
            type: object
            properties:
              name:
                type: string
                maxLength: 40
                pattern: ^[a-z]([-a-z0-9]*[a-z0-9])?$
          spec:
            type: object
            properties:
              registrar:
                description: Name of the Registrar in this namespace. Set this or externalRegistrar.
                type: string
                pattern: ^[a-z]([-a-z0-9]*[a-z0-9])?$
                maxLength: 40
              externalRegistrar:
                description: Someone else's registrar to stand in front of, as sip:HOST:PORT with an optional transport parameter.
                type: string
                pattern: ^sips?:[!-~]+$
              standbyRegistrars:
                description: Standbys for externalRegistrar, in the same form. While it does not answer OPTIONS, the first of these that does is used.
                type: array
                items:
                  type: string
                  pattern: ^sips?:[!-~]+$
                maxItems: 8
              registrarFrom:
                description: More networks that an external registrar's requests come from, such as the pods behind its Service. No phone may be in them.
                type: array
                items:
                  type: string
                  pattern: ^[0-9A-Fa-f.:]+/[0-9]{1,3}$
                maxItems: 64
              replicas:
                description: Number of pods.
                type: integer
                format: int32
                minimum: 0
                maximum: 100
                default: 2
              listeners:
                description: Where each pod takes SIP.
                type: array
                items:
                  type: object
                  properties:
                    transport:
                      description: The SIP transport.
                      type: string
                      enum:
                      - UDP
                      - TCP
                      - TLS
                      - WS
                      - WSS
                    port:
                      description: The port on the Service, or on the node with HostNetwork.
                      type: integer
                      format: int32
                      minimum: 1
                      maximum: 65535
                    nodePort:
                      description: With NodePort, the node port of pod 0; pod N gets this plus N. The cluster chooses if it is left out.
                      type: integer
                      format: int32
                      minimum: 1
                      maximum: 65535
                    proxyProtocol:
                      description: Expects a PROXY protocol header, v1 or v2, from the networks in proxyFrom. Not for UDP.
                      type: boolean
                  required:
                  - transport
                  - port
                maxItems: 16
                default:
                - transport: UDP
                  port: 5060
                - transport: TCP
                  port: 5060
              expose:
                description: How the listeners are reached. Each pod gets an address of its own.
                type: object
                properties:
                  mode:
                    description: A Service of this type for each pod, or the node's own network.
                    type: string
                    enum:
                    - ClusterIP
                    - NodePort
                    - LoadBalancer
                    - HostNetwork
                    default: NodePort
                  hostname:
                    description: Host to advertise in place of the address that the cluster reports. {name} is the pod's name, {index} its number and {node} its node.
                    type: string
                    pattern: ^([-A-Za-z0-9.]|\{(name|index|node)\})+$
                    maxLength: 200
                  annotations:
                    description: Annotations for each Service. {name} and {index} in a value are replaced.
                    type: object
                    additionalProperties:
                      type: string
                  loadBalancerClass:
                    description: With LoadBalancer, each Service's loadBalancerClass.
                    type: string
                  sourceRanges:
                    description: With LoadBalancer, the networks that may connect.
                    type: array
                    items:
                      type: string
                      pattern: ^[0-9A-Fa-f.:]+/[0-9]{1,3}$
                    maxItems: 256
                  ipFamilyPolicy:
                    description: Each Service's ipFamilyPolicy.
                    type: string
                    enum:
                    - SingleStack
                    - PreferDualStack
                    - RequireDualStack
                default: {}
              tlsSecret:
                description: Secret with tls.crt and tls.key, for TLS and WSS listeners. A change takes effect with no restart.
                type: string
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
              proxyFrom:
                description: Networks of the load balancers that may send PROXY protocol headers.
                type: array
                items:
                  type: string
                  pattern: ^[0-9A-Fa-f.:]+/[0-9]{1,3}$
                maxItems: 64
              flowTimerSeconds:
                description: 'The Flow-Timer that phones are given: the longest gap between their keep-alives.'
                type: integer
                format: int32
                minimum: 5
                maximum: 3600
              drainSeconds:
                description: How long a stopping pod has to finish its work and move its phones.
                type: integer
                format: int32
                minimum: 1
                maximum: 3600
                default: 30
              returnSeconds:
                description: In a rolling change, how long to wait for phones and links to return to a new pod before replacing the next.
                type: integer
                format: int32
                minimum: 0
                maximum: 7200
                default: 300
              sourceRate:
                description: Requests a second from one address. 0 lifts every per-address limit.
                type: integer
                format: int32
                minimum: 0
                maximum: 1000000
              keys:
                description: Rotation of the tier's keys and link certificates. An EdgeProxy uses this only with externalRegistrar.
                type: object
                properties:
                  rotationDays:
                    description: Age at which a key is replaced. With 0, only the annotation edgetier.dev/rotate-keys or near expiry does it.
                    type: integer
                    format: int32
                    minimum: 0
                    maximum: 3000
                    default: 30
                  retentionSeconds:
                    description: How long a replaced key still verifies. Make it longer than any call. A Registrar keeps it for maxExpiresSeconds at least.
                    type: integer
                    format: int32
                    minimum: 1
                    maximum: 31536000
                    default: 604800
                default: {}
              dnsServers:
                description: DNS servers for SIP lookups, each as IP or IP:PORT, in place of the cluster's.
                type: array
                items:
                  type: string
                  pattern: ^[A-Za-z0-9\[][-A-Za-z0-9.:\]]*$
                maxItems: 8
              upstreamCaSecret:
                description: Secret whose ca.crt verifies the SIP servers that pods dial over TLS.
                type: string
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
              telemetry:
                description: Logs, traces and packet export.
                type: object
                properties:
                  logLevel:
                    description: The least severe lines that are logged.
                    type: string
                    enum:
                    - debug
                    - info
                    - warning
                    - error
                  logFormat:
                    description: The form of log lines.
                    type: string
                    enum:
                    - json
                    - text
                    default: json
                  otlpEndpoint:
                    description: URL of an OTLP collector for traces. Set other OTEL_* variables through podTemplate.
                    type: string
                    pattern: ^https?://[!-~]+$
                  hep:
                    description: HOST:PORT of a HEP v3 collector, such as Homer, that gets a copy of every SIP message.
                    type: string
                    pattern: ^[A-Za-z0-9\[][-A-Za-z0-9.:\]]*:[0-9]{1,5}$
                default: {}
              adminPort:
                description: Port of /healthz, /readyz, /status and /metrics.
                type: integer
                format: int32
                minimum: 1024
                maximum: 65535
                default: 9060
              image:
                description: Container image, in place of the operator's own.
                type: string
                pattern: ^[!-~]+$
              resources:
                description: The container's requests and limits, as in a Pod. They replace the default requests.
                type: object
                x-kubernetes-preserve-unknown-fields: true
              scheduling:
                description: Where pods may run.
                type: object
                properties:
                  nodeSelector:
                    description: As in a Pod.
                    type: object
                    additionalProperties:
                      type: string
                  affinity:
                    description: As in a Pod.
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                  tolerations:
                    description: As in a Pod.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                  topologySpreadConstraints:
                    description: As in a Pod. They replace the default, which spreads pods over nodes and zones where it can.
                    type: array
                    items:
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                  priorityClassName:
                    description: As in a Pod.
                    type: string
              labels:
                description: Extra labels for the pods and the other objects that this resource makes.
                type: object
                additionalProperties:
                  type: string
              annotations:
                description: Extra annotations for the pods. Changing one replaces the pods, one at a time.
                type: object
                additionalProperties:
                  type: string
              podTemplate:
                description: 'Merged over the pod template last. Lists of named items merge by name; the container is named edgetier. The value {$patch: delete} removes a field.'
                type: object
                x-kubernetes-preserve-unknown-fields: true
          status:
            type: object
            properties:
              outboundProxySet:
                description: 'What to put into phones: a SIP URI for each edge and listener.'
                type: array
                items:
                  type: string
              observedGeneration:
                description: The generation of the spec that this status describes.
                type: integer
                format: int64
              conditions:
                description: 'Ready: every pod serves. Progressing: pods or keys are changing. Degraded: something needs your attention.'
                type: array
                items:
                  type: object
                  properties:
                    type:
                      description: Ready, Progressing or Degraded.
                      type: string
                    status:
                      description: Whether it holds.
                      type: string
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                    reason:
                      description: The cause, in one word.
                      type: string
                    message:
                      description: The cause, and what to change.
                      type: string
                    observedGeneration:
                      description: The generation of the spec that it describes.
                      type: integer
                      format: int64
                    lastTransitionTime:
                      description: When the status last changed.
                      type: string
                      format: date-time
                  required:
                  - type
                  - status
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - type
              replicas:
                description: Pods that exist.
                type: integer
                format: int32
              readyReplicas:
                description: Pods that serve.
                type: integer
                format: int32
              updatedReplicas:
                description: Pods that match the spec.
                type: integer
                format: int32
              selector:
                description: Label selector of the pods.
                type: string
              activeKey:
                description: Id of the key that signs.
                type: integer
                format: int32
              replacing:
                description: The pod that a rolling change is replacing.
                type: object
                properties:
                  pod:
                    description: The pod's name.
                    type: string
                  instance:
                    description: Id of the container that is going.
                    type: string
                  peers:
                    description: Flows and links that all pods together must hold before the next one goes.
                    type: integer
                    format: int64
