apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: cornercut
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: cornercut}
  minReplicas: 3
  maxReplicas: 40
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
