# Made from operator/Resources by tests/Operator.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: registrars.edgetier.dev
spec:
  group: edgetier.dev
  scope: Namespaced
  names:
    kind: Registrar
    plural: registrars
    singular: registrar
    shortNames:
    - reg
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
    - name: Domains
      type: string
      jsonPath: .spec.domains
    - name: Key
      type: integer
      jsonPath: .status.activeKey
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
        description: A SIP registrar and authoritative proxy for one or more domains, with the keys of its tier.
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
              domains:
                description: The SIP domains that it is authoritative for.
                type: array
                items:
                  type: string
                  pattern: ^[A-Za-z0-9\[][-A-Za-z0-9.:\]]*$
                minItems: 1
                maxItems: 256
              usersSecret:
                description: Secret with the key users.csv. A change takes effect with no restart. Leave it out to keep users in Redis.
                type: string
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
              store:
                description: 'Where bindings are kept: by default, in an embedded database on a volume claim.'
                type: object
                properties:
                  redisSecret:
                    description: Secret whose key url holds a Redis URL, in place of the embedded store. Tiers that share a Redis each need their own prefix in it. Its other keys, such as ca.crt, are files in /etc/edgetier/redis.
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  size:
                    description: Size of the embedded store's volume claim.
                    type: string
                    pattern: ^[0-9]+(Mi|Gi|Ti|M|G|T)$
                    default: 1Gi
                  storageClass:
                    description: Storage class of that claim, in place of the cluster's default.
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  existingClaim:
                    description: A volume claim of your own for the embedded store.
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  ephemeral:
                    description: Keeps the embedded store in the pod, with no claim. When the pod is replaced, phones are unreachable until they register again.
                    type: boolean
                default: {}
              trustedPeers:
                description: Networks whose requests need no login, such as PBXs and trunks.
                type: array
                items:
                  type: string
                  pattern: ^[0-9A-Fa-f.:]+/[0-9]{1,3}$
                maxItems: 256
              trustedEdges:
                description: Networks of other vendors' edges. Their Path is honoured, and their callers still log in.
                type: array
                items:
                  type: string
                  pattern: ^[0-9A-Fa-f.:]+/[0-9]{1,3}$
                maxItems: 256
              allowAnonymous:
                description: Lets strangers call local users. They are never relayed elsewhere.
                type: boolean
              minExpiresSeconds:
                description: Shortest registration that is accepted.
                type: integer
                format: int32
                minimum: 1
                maximum: 3600
                default: 60
              maxExpiresSeconds:
                description: Longest registration that is granted.
                type: integer
                format: int32
                minimum: 1
                maximum: 604800
                default: 3600
              maxBindings:
                description: Most bindings for one user.
                type: integer
                format: int32
                minimum: 1
                maximum: 200
                default: 32
              digestSha256:
                description: Offers SHA-256 digests (RFC 8760) beside MD5. Some phones give up on such a challenge.
                type: boolean
              upstreams:
                description: PBXs or trunks that get users' requests for anything that is not a local user. Each needs a listener of its transport.
                type: array
                items:
                  type: object
                  properties:
                    uri:
                      description: sip:HOST or sip:HOST:PORT, with an optional transport parameter.
                      type: string
                      pattern: ^sips?:[!-~]+$
                    priority:
                      description: Lower is tried first.
                      type: integer
                      format: int32
                      minimum: 0
                      maximum: 65535
                    weight:
                      description: Share of requests among upstreams of one priority.
                      type: integer
                      format: int32
                      minimum: 1
                      maximum: 65535
                  required:
                  - uri
                maxItems: 32
              voicemail:
                description: SIP URI that gets calls which are busy, unanswered or unreachable (RFC 4458).
                type: string
                pattern: ^sips?:[!-~]+$
              noAnswerSeconds:
                description: How long a call rings before it goes to voicemail.
                type: integer
                format: int32
                minimum: 1
                maximum: 180
              turn:
                description: Short-lived TURN credentials for users who log in.
                type: object
                properties:
                  uris:
                    description: The TURN servers, each as turn:HOST:PORT.
                    type: array
                    items:
                      type: string
                      pattern: ^turns?:[!-~]+$
                    minItems: 1
                    maxItems: 16
                  secret:
                    description: Secret whose key secret is the servers' shared secret (coturn's static-auth-secret).
                    type: string
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  ttlSeconds:
                    description: How long a credential lasts.
                    type: integer
                    format: int32
                    minimum: 60
                    maximum: 604800
                required:
                - uris
                - secret
              linkFrom:
                description: More networks that may reach the link port, for HostNetwork edges whose traffic the network plugin gives another address.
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
                default: 1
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
                    default: ClusterIP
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
                default: 60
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
                default: 9070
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
            required:
            - domains
          status:
            type: object
            properties:
              addresses:
                description: 'Where PBXs and trunks reach it: a SIP URI for each pod and listener.'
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
