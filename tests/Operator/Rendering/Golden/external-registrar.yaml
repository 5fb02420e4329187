apiVersion: apps/v1
kind: StatefulSet
metadata:
  annotations:
    edgetier.dev/accepted: '{"expose":{"mode":"HostNetwork","sourceRanges":[]}}'
  labels:
    app.kubernetes.io/component: edge
    app.kubernetes.io/instance: edge
    app.kubernetes.io/managed-by: edgetier
    app.kubernetes.io/name: edgetier
    edgetier.dev/tier: edge-edge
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
        edgetier.dev/exposure: '{"mode":"HostNetwork","listeners":[{"transport":"UDP","port":5060,"proxyProtocol":false},{"transport":"TCP","port":5060,"proxyProtocol":false}],"byNode":true}'
        edgetier.dev/shape: 0966a423859b
      labels:
        app.kubernetes.io/component: edge
        app.kubernetes.io/instance: edge
        app.kubernetes.io/managed-by: edgetier
        app.kubernetes.io/name: edgetier
        edgetier.dev/tier: edge-edge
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
        - --advertise-file=/etc/edgetier/addresses/$(POD_NAME).427f0f61b262.$(NODE_NAME)
        - --drain-time=30
        - --log-format=json
        - --registrar=sip:pbx.example.com:5060;transport=tcp
        - --registrar=sip:pbx-b.example.com:5060;transport=tcp
        - --registrar-from=192.0.2.64/28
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
        - mountPath: /etc/edgetier/addresses
          name: addresses
          readOnly: true
      dnsPolicy: ClusterFirstWithHostNet
      enableServiceLinks: false
      hostNetwork: true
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
          secretName: edge-edge-keys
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
    edgetier.dev/tier: edge-edge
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
