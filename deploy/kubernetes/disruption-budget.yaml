apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: cornercut
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: cornercut
