# Pods labelled cornercut-client=true, in any namespace, may ask for cuts, and the
# namespace "monitoring" may read the metrics. The servers connect to nothing.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: cornercut
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: cornercut
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector: {}
          podSelector:
            matchLabels:
              cornercut-client: "true"
      ports:
        - {port: 50051, protocol: TCP}
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - {port: 9464, protocol: TCP}
