apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  labels:
    app.kubernetes.io/component: registrar
    app.kubernetes.io/instance: main
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
  name: main-registrar
  namespace: voice
  ownerReferences:
  - apiVersion: edgetier.dev/v1alpha1
    blockOwnerDeletion: true
    controller: true
    kind: Registrar
    name: main
    uid: uid-of-main
spec:
  ingress:
  - from:
    - podSelector:
        matchLabels:
          app.kubernetes.io/name: edgetier
          edgetier.dev/tier: main
    ports:
    - port: 7000
      protocol: TCP
  - ports:
    - port: 5061
      protocol: TCP
    - port: 9070
      protocol: TCP
    - port: 5060
      protocol: UDP
  podSelector:
    matchLabels:
      app.kubernetes.io/name: edgetier
      app.kubernetes.io/component: registrar
      app.kubernetes.io/instance: main
  policyTypes:
  - Ingress
---
apiVersion: v1
kind: Service
metadata:
  labels:
    app.kubernetes.io/component: registrar
    app.kubernetes.io/instance: main
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
  name: main-link
  namespace: voice
  ownerReferences:
  - apiVersion: edgetier.dev/v1alpha1
    blockOwnerDeletion: true
    controller: true
    kind: Registrar
    name: main
    uid: uid-of-main
spec:
  clusterIP: None
  ports:
  - name: link
    port: 7000
    protocol: TCP
    targetPort: 7000
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: edgetier
    app.kubernetes.io/component: registrar
    app.kubernetes.io/instance: main
  type: ClusterIP
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  annotations:
    edgetier.dev/accepted: '{"expose":{"mode":"LoadBalancer","hostname":"{name}.sip.example.com","annotations":{"external-dns.alpha.kubernetes.io/hostname":"{name}.sip.example.com"},"sourceRanges":["192.0.2.0/28","198.51.100.8/32"]}}'
  labels:
    app.kubernetes.io/component: registrar
    app.kubernetes.io/instance: main
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
  name: main-registrar
  namespace: voice
  ownerReferences:
  - apiVersion: edgetier.dev/v1alpha1
    blockOwnerDeletion: true
    controller: true
    kind: Registrar
    name: main
    uid: uid-of-main
spec:
  podManagementPolicy: Parallel
  replicas: 3
  selector:
    matchLabels:
      app.kubernetes.io/name: edgetier
      app.kubernetes.io/component: registrar
      app.kubernetes.io/instance: main
  serviceName: main-registrar
  template:
    metadata:
      annotations:
        edgetier.dev/exposure: '{"mode":"LoadBalancer","listeners":[{"transport":"UDP","port":5060,"proxyProtocol":false},{"transport":"TLS","port":5061,"proxyProtocol":false}],"byNode":false}'
        edgetier.dev/shape: ce1a6da62bfb
      labels:
        app.kubernetes.io/component: registrar
        app.kubernetes.io/instance: main
        app.kubernetes.io/managed-by: edgetier
        app.kubernetes.io/name: edgetier
        edgetier.dev/tier: main
    spec:
      automountServiceAccountToken: false
      containers:
      - args:
        - registrar
        - --name=$(POD_NAME)
        - --keys=/etc/edgetier/keys
        - --admin=[::]:9070
        - --listen=udp://[::]:5060
        - --listen=tls://[::]:5061
        - --advertise-file=/etc/edgetier/addresses/$(POD_NAME).1be5a4f52086
        - --tls-cert=/etc/edgetier/tls/tls.crt
        - --tls-key=/etc/edgetier/tls/tls.key
        - --upstream-ca=/etc/edgetier/upstream-ca/ca.crt
        - --drain-time=60
        - --log-format=json
        - --hep=homer:9060
        - --domain=example.com
        - --domain=example.org
        - --link=[::]:7000
        - --users=/etc/edgetier/users/users.csv
        - --trust=192.0.2.0/28
        - --trust-edge=198.51.100.8/32
        - --digest-sha256
        - --min-expires=60
        - --max-expires=3600
        - --max-bindings=32
        - --upstream=sip:pbx-a.example.com:5061;transport=tls;priority=1;weight=10
        - --upstream=sip:pbx-b.example.com:5061;transport=tls;priority=2
        - --voicemail=sip:voicemail@pbx-a.example.com
        - --no-answer-timeout=25
        - --turn-uri=turn:turn.example.com:3478
        - --turn-secret-file=/etc/edgetier/turn/secret
        - --turn-ttl=3600
        env:
        - name: POD_NAME
          valueFrom:
            fieldRef:
              apiVersion: v1
              fieldPath: metadata.name
        - name: NODE_NAME
          valueFrom:
            fieldRef:
              apiVersion: v1
              fieldPath: spec.nodeName
        - name: EDGETIER_STORE
          valueFrom:
            secretKeyRef:
              key: url
              name: redis
        - name: OTEL_EXPORTER_OTLP_ENDPOINT
          value: http://otel-collector:4317
        - name: OTEL_TRACES_SAMPLER
          value: parentbased_traceidratio
        - name: OTEL_TRACES_SAMPLER_ARG
          value: "0.01"
        image: localhost/edgetier:dev
        livenessProbe:
          failureThreshold: 3
          httpGet:
            path: /healthz
            port: admin
          periodSeconds: 10
          timeoutSeconds: 5
        name: edgetier
        ports:
        - containerPort: 9070
          name: admin
          protocol: TCP
        - containerPort: 7000
          name: link
          protocol: TCP
        - containerPort: 5060
          name: udp-5060
          protocol: UDP
        - containerPort: 5061
          name: tls-5061
          protocol: TCP
        readinessProbe:
          failureThreshold: 3
          httpGet:
            path: /readyz
            port: admin
          periodSeconds: 1
          timeoutSeconds: 5
        resources:
          requests:
            cpu: 100m
            memory: 256Mi
        securityContext:
          allowPrivilegeEscalation: false
          capabilities:
            drop:
            - ALL
          readOnlyRootFilesystem: true
        startupProbe:
          failureThreshold: 300
          httpGet:
            path: /healthz
            port: admin
          periodSeconds: 1
          timeoutSeconds: 5
        terminationMessagePolicy: FallbackToLogsOnError
        volumeMounts:
        - mountPath: /tmp
          name: tmp
        - mountPath: /etc/edgetier/keys
          name: keys
          readOnly: true
        - mountPath: /etc/edgetier/users
          name: users
          readOnly: true
        - mountPath: /etc/edgetier/tls
          name: tls
          readOnly: true
        - mountPath: /etc/edgetier/upstream-ca
          name: upstream-ca
          readOnly: true
        - mountPath: /etc/edgetier/turn
          name: turn
          readOnly: true
        - mountPath: /etc/edgetier/redis
          name: redis
          readOnly: true
        - mountPath: /etc/edgetier/addresses
          name: addresses
          readOnly: true
      dnsPolicy: ClusterFirst
      enableServiceLinks: false
      securityContext:
        fsGroup: 1654
        fsGroupChangePolicy: OnRootMismatch
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      terminationGracePeriodSeconds: 65
      topologySpreadConstraints:
      - labelSelector:
          matchLabels:
            app.kubernetes.io/name: edgetier
            app.kubernetes.io/component: registrar
            app.kubernetes.io/instance: main
        maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
      - labelSelector:
          matchLabels:
            app.kubernetes.io/name: edgetier
            app.kubernetes.io/component: registrar
            app.kubernetes.io/instance: main
        maxSkew: 1
        topologyKey: topology.kubernetes.io/zone
        whenUnsatisfiable: ScheduleAnyway
      volumes:
      - emptyDir: {}
        name: tmp
      - name: keys
        secret:
          defaultMode: 288
          items:
          - key: keyring.json
            path: keyring.json
          - key: ca.crt
            path: ca.crt
          - key: registrar.crt
            path: registrar.crt
          - key: registrar.key
            path: registrar.key
          secretName: main-keys
      - name: users
        secret:
          defaultMode: 288
          items:
          - key: users.csv
            path: users.csv
          secretName: sip-users
      - name: tls
        secret:
          defaultMode: 288
          items:
          - key: tls.crt
            path: tls.crt
          - key: tls.key
            path: tls.key
          secretName: sip-tls
      - name: upstream-ca
        secret:
          defaultMode: 288
          items:
          - key: ca.crt
            path: ca.crt
          secretName: pbx-ca
      - name: turn
        secret:
          defaultMode: 288
          items:
          - key: secret
            path: secret
          secretName: edgetier-turn
      - name: redis
        secret:
          defaultMode: 288
          secretName: redis
      - configMap:
          name: main-registrar-addresses
          optional: true
        name: addresses
  updateStrategy:
    type: OnDelete
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  labels:
    app.kubernetes.io/component: registrar
    app.kubernetes.io/instance: main
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
  name: main-registrar
  namespace: voice
  ownerReferences:
  - apiVersion: edgetier.dev/v1alpha1
    blockOwnerDeletion: true
    controller: true
    kind: Registrar
    name: main
    uid: uid-of-main
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: edgetier
      app.kubernetes.io/component: registrar
      app.kubernetes.io/instance: main
---
apiVersion: v1
kind: Service
metadata:
  annotations:
    external-dns.alpha.kubernetes.io/hostname: main-registrar-1.sip.example.com
  labels:
    app.kubernetes.io/component: registrar
    app.kubernetes.io/instance: main
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
  name: main-registrar-1
  namespace: voice
  ownerReferences:
  - apiVersion: edgetier.dev/v1alpha1
    blockOwnerDeletion: true
    controller: true
    kind: Registrar
    name: main
    uid: uid-of-main
spec:
  externalTrafficPolicy: Local
  loadBalancerSourceRanges:
  - 192.0.2.0/28
  - 198.51.100.8/32
  ports:
  - name: udp-5060
    port: 5060
    protocol: UDP
    targetPort: 5060
  - name: tls-5061
    port: 5061
    protocol: TCP
    targetPort: 5061
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: edgetier
    app.kubernetes.io/component: registrar
    app.kubernetes.io/instance: main
    statefulset.kubernetes.io/pod-name: main-registrar-1
  type: LoadBalancer
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  annotations:
    edgetier.dev/accepted: '{"expose":{"mode":"LoadBalancer","hostname":"{name}.sip.example.com","annotations":{"external-dns.alpha.kubernetes.io/hostname":"{name}.sip.example.com"},"sourceRanges":[]},"labels":{"team":"voice"}}'
  labels:
    app.kubernetes.io/component: edge
    app.kubernetes.io/instance: edge
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
    team: voice
  name: edge
  namespace: voice
  ownerReferences:
  - apiVersion: edgetier.dev/v1alpha1
    blockOwnerDeletion: true
    controller: true
    kind: EdgeProxy
    name: edge
    uid: uid-of-edge
spec:
  podManagementPolicy: Parallel
  replicas: 3
  selector:
    matchLabels:
      app.kubernetes.io/name: edgetier
      app.kubernetes.io/component: edge
      app.kubernetes.io/instance: edge
  serviceName: edge
  template:
    metadata:
      annotations:
        edgetier.dev/exposure: '{"mode":"LoadBalancer","listeners":[{"transport":"UDP","port":5060,"proxyProtocol":false},{"transport":"TCP","port":5060,"proxyProtocol":false},{"transport":"TLS","port":5061,"proxyProtocol":false},{"transport":"WS","port":80,"proxyProtocol":false},{"transport":"WSS","port":443,"proxyProtocol":false}],"byNode":false}'
        edgetier.dev/shape: b72c327d3a8c
      labels:
        app.kubernetes.io/component: edge
        app.kubernetes.io/instance: edge
        app.kubernetes.io/managed-by: edgetier
        app.kubernetes.io/name: edgetier
        edgetier.dev/tier: main
        team: voice
    spec:
      automountServiceAccountToken: false
      containers:
      - args:
        - edge
        - --name=$(POD_NAME)
        - --keys=/etc/edgetier/keys
        - --admin=[::]:9060
        - --listen=udp://[::]:5060
        - --listen=tcp://[::]:5060
        - --listen=tls://[::]:5061
        - --listen=ws://[::]:10080
        - --listen=wss://[::]:10443
        - --advertise-file=/etc/edgetier/addresses/$(POD_NAME).36fa84468954
        - --tls-cert=/etc/edgetier/tls/tls.crt
        - --tls-key=/etc/edgetier/tls/tls.key
        - --flow-timer=60
        - --drain-time=120
        - --source-rate=2000
        - --log-format=json
        - --hep=homer:9060
        - --registrar=grpc://main-link:7000
        env:
        - name: POD_NAME
          valueFrom:
            fieldRef:
              apiVersion: v1
              fieldPath: metadata.name
        - name: NODE_NAME
          valueFrom:
            fieldRef:
              apiVersion: v1
              fieldPath: spec.nodeName
        - name: OTEL_EXPORTER_OTLP_ENDPOINT
          value: http://otel-collector:4317
        - name: OTEL_TRACES_SAMPLER
          value: parentbased_traceidratio
        - name: OTEL_TRACES_SAMPLER_ARG
          value: "0.01"
        image: localhost/edgetier:dev
        livenessProbe:
          failureThreshold: 3
          httpGet:
            path: /healthz
            port: admin
          periodSeconds: 10
          timeoutSeconds: 5
        name: edgetier
        ports:
        - containerPort: 9060
          name: admin
          protocol: TCP
        - containerPort: 5060
          name: udp-5060
          protocol: UDP
        - containerPort: 5060
          name: tcp-5060
          protocol: TCP
        - containerPort: 5061
          name: tls-5061
          protocol: TCP
        - containerPort: 10080
          name: ws-80
          protocol: TCP
        - containerPort: 10443
          name: wss-443
          protocol: TCP
        readinessProbe:
          failureThreshold: 125
          httpGet:
            path: /readyz
            port: admin
          periodSeconds: 1
          timeoutSeconds: 5
        resources:
          requests:
            cpu: "1"
            memory: 1Gi
          limits:
            memory: 1Gi
        securityContext:
          allowPrivilegeEscalation: false
          capabilities:
            drop:
            - ALL
          readOnlyRootFilesystem: true
        startupProbe:
          failureThreshold: 300
          httpGet:
            path: /healthz
            port: admin
          periodSeconds: 1
          timeoutSeconds: 5
        terminationMessagePolicy: FallbackToLogsOnError
        volumeMounts:
        - mountPath: /tmp
          name: tmp
        - mountPath: /etc/edgetier/keys
          name: keys
          readOnly: true
        - mountPath: /etc/edgetier/tls
          name: tls
          readOnly: true
        - mountPath: /etc/edgetier/addresses
          name: addresses
          readOnly: true
      dnsPolicy: ClusterFirst
      enableServiceLinks: false
      securityContext:
        fsGroup: 1654
        fsGroupChangePolicy: OnRootMismatch
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      terminationGracePeriodSeconds: 125
      topologySpreadConstraints:
      - labelSelector:
          matchLabels:
            app.kubernetes.io/name: edgetier
            app.kubernetes.io/component: edge
            app.kubernetes.io/instance: edge
        maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
      - labelSelector:
          matchLabels:
            app.kubernetes.io/name: edgetier
            app.kubernetes.io/component: edge
            app.kubernetes.io/instance: edge
        maxSkew: 1
        topologyKey: topology.kubernetes.io/zone
        whenUnsatisfiable: ScheduleAnyway
      volumes:
      - emptyDir: {}
        name: tmp
      - name: keys
        secret:
          defaultMode: 288
          items:
          - key: keyring.json
            path: keyring.json
          - key: ca.crt
            path: ca.crt
          - key: edge.crt
            path: edge.crt
          - key: edge.key
            path: edge.key
          secretName: main-keys
      - name: tls
        secret:
          defaultMode: 288
          items:
          - key: tls.crt
            path: tls.crt
          - key: tls.key
            path: tls.key
          secretName: sip-tls
      - configMap:
          name: edge-addresses
          optional: true
        name: addresses
      nodeSelector:
        pool: voice
      tolerations:
      - key: voice
        operator: Exists
  updateStrategy:
    type: OnDelete
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  labels:
    app.kubernetes.io/component: edge
    app.kubernetes.io/instance: edge
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
    team: voice
  name: edge
  namespace: voice
  ownerReferences:
  - apiVersion: edgetier.dev/v1alpha1
    blockOwnerDeletion: true
    controller: true
    kind: EdgeProxy
    name: edge
    uid: uid-of-edge
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: edgetier
      app.kubernetes.io/component: edge
      app.kubernetes.io/instance: edge
---
apiVersion: v1
kind: Service
metadata:
  annotations:
    external-dns.alpha.kubernetes.io/hostname: edge-1.sip.example.com
  labels:
    app.kubernetes.io/component: edge
    app.kubernetes.io/instance: edge
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
    team: voice
  name: edge-1
  namespace: voice
  ownerReferences:
  - apiVersion: edgetier.dev/v1alpha1
    blockOwnerDeletion: true
    controller: true
    kind: EdgeProxy
    name: edge
    uid: uid-of-edge
spec:
  externalTrafficPolicy: Local
  ports:
  - name: udp-5060
    port: 5060
    protocol: UDP
    targetPort: 5060
  - name: tcp-5060
    port: 5060
    protocol: TCP
    targetPort: 5060
  - name: tls-5061
    port: 5061
    protocol: TCP
    targetPort: 5061
  - name: ws-80
    port: 80
    protocol: TCP
    targetPort: 10080
  - name: wss-443
    port: 443
    protocol: TCP
    targetPort: 10443
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: edgetier
    app.kubernetes.io/component: edge
    app.kubernetes.io/instance: edge
    statefulset.kubernetes.io/pod-name: edge-1
  type: LoadBalancer
