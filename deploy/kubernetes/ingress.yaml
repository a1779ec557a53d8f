apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: authcenter
  # Give another controller the same room for uploads and for redirects that carry a token.
  annotations:
    nginx.ingress.kubernetes.io/proxy-body-size: 33m
    nginx.ingress.kubernetes.io/proxy-read-timeout: "660"
    nginx.ingress.kubernetes.io/proxy-buffer-size: 16k
spec:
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
