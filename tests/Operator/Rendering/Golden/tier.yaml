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
    - port: 9070
      protocol: TCP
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
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  labels:
    app.kubernetes.io/component: registrar
    app.kubernetes.io/instance: main
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
  name: main-data
  namespace: voice
spec:
  accessModes:
  - ReadWriteOnce
  resources:
    requests:
      storage: 1Gi
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  annotations:
    edgetier.dev/accepted: '{"expose":{"mode":"ClusterIP","sourceRanges":[]}}'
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
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: edgetier
      app.kubernetes.io/component: registrar
      app.kubernetes.io/instance: main
  serviceName: main-registrar
  template:
    metadata:
      annotations:
        edgetier.dev/exposure: '{"mode":"ClusterIP","listeners":[],"byNode":false}'
        edgetier.dev/shape: 015a56e7adb3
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
        - --drain-time=60
        - --log-format=json
        - --domain=example.com
        - --link=[::]:7000
        - --users=/etc/edgetier/users/users.csv
        - --store=sqlite:/var/lib/edgetier/bindings.db
        - --min-expires=60
        - --max-expires=3600
        - --max-bindings=32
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
        - mountPath: /var/lib/edgetier
          name: data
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
      - name: data
        persistentVolumeClaim:
          claimName: main-data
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
apiVersion: apps/v1
kind: StatefulSet
metadata:
  annotations:
    edgetier.dev/accepted: '{"expose":{"mode":"NodePort","sourceRanges":[]}}'
  labels:
    app.kubernetes.io/component: edge
    app.kubernetes.io/instance: edge
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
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
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: edgetier
      app.kubernetes.io/component: edge
      app.kubernetes.io/instance: edge
  serviceName: edge
  template:
    metadata:
      annotations:
        edgetier.dev/exposure: '{"mode":"NodePort","listeners":[{"transport":"UDP","port":5060,"proxyProtocol":false},{"transport":"TCP","port":5060,"proxyProtocol":false}],"byNode":true}'
        edgetier.dev/shape: a0f4267f0ff4
      labels:
        app.kubernetes.io/component: edge
        app.kubernetes.io/instance: edge
        app.kubernetes.io/managed-by: edgetier
        app.kubernetes.io/name: edgetier
        edgetier.dev/tier: main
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
        - --advertise-file=/etc/edgetier/addresses/$(POD_NAME).deb6a70cc7d2.$(NODE_NAME)
        - --drain-time=30
        - --log-format=json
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
        readinessProbe:
          failureThreshold: 35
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
      terminationGracePeriodSeconds: 35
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
      - configMap:
          name: edge-addresses
          optional: true
        name: addresses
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
  labels:
    app.kubernetes.io/component: edge
    app.kubernetes.io/instance: edge
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: main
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
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: edgetier
    app.kubernetes.io/component: edge
    app.kubernetes.io/instance: edge
    statefulset.kubernetes.io/pod-name: edge-1
  type: NodePort
