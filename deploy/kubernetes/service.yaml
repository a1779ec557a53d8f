apiVersion: v1
kind: Service
metadata:
  name: authcenter
spec:
  selector: { app.kubernetes.io/name: authcenter }
  ports:
    - { name: http, port: 80, targetPort: http }
