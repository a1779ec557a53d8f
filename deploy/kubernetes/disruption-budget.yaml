apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: authcenter
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: authcenter }
