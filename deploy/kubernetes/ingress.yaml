apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: authcenter
  annotations:
    traefik.ingress.kubernetes.io/router.entrypoints: websecure
    traefik.ingress.kubernetes.io/router.tls: "true"
    # Both record a request's query, which can hold a token. AuthCenter logs each request without it.
    traefik.ingress.kubernetes.io/router.observability.accesslogs: "false"
    traefik.ingress.kubernetes.io/router.observability.tracing: "false"
spec:
  # For another controller, see docs/guides/deployment.md.
  ingressClassName: traefik
  tls:
    - hosts: [auth.example.com]
      secretName: authcenter-tls
  rules:
    - host: auth.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: authcenter
                port: { name: http }
