apiVersion: apps/v1
kind: Deployment
metadata:
  name: cornercut
spec:
  # The autoscaler owns the number of replicas.
  selector:
    matchLabels:
      app.kubernetes.io/name: cornercut
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # More than the drain delay and the drain timeout together.
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: cornercut
      containers:
        - name: server
          image: cornercut
          env:
            - {name: CORNERCUT_CERTIFICATE_FILE, value: /etc/cornercut/tls/tls.crt}
            - {name: CORNERCUT_KEY_FILE, value: /etc/cornercut/tls/tls.key}
            - {name: CORNERCUT_TOKEN_FILE, value: /etc/cornercut/token/token}
            - {name: CORNERCUT_MAX_QUEUE_BYTES, value: 256MiB}
            - {name: CORNERCUT_MAX_MESSAGE_BYTES, value: 64MiB}
            - {name: CORNERCUT_BOUND_BYTES, value: 512MiB}
            - {name: CORNERCUT_MAX_CONNECTION_AGE, value: "60"}
            - {name: CORNERCUT_DRAIN_DELAY, value: "5"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9464}
          # The number of threads follows the CPU limit, and the memory follows from that and from
          # the sizes above, by "Memory" in docs/operations.md. Each further CPU needs 896 MiB more.
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          # Kubernetes' gRPC probe has no TLS, hence a port of its own.
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            grpc: {port: 50052}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: tls, mountPath: /etc/cornercut/tls, readOnly: true}
            - {name: token, mountPath: /etc/cornercut/token, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: cornercut-tls, defaultMode: 0440}
        - name: token
          secret: {secretName: cornercut-token, defaultMode: 0440}
