apiVersion: v1
kind: Namespace
metadata:
  name: cornercut
  labels:
    pod-security.kubernetes.io/enforce: restricted
