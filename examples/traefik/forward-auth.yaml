# Traefik's file provider: examples/whoami, with AuthCenter asked about every request.
http:
  routers:
    whoami:
      rule: Host(`traefik.localhost`)
      middlewares: [own-host, authcenter]
      service: whoami

  middlewares:
    # The host selects the rules, and the router above takes any port in the client's Host header.
    own-host:
      headers:
        customRequestHeaders:
          Host: traefik.localhost:9006

    authcenter:
      forwardAuth:
        address: http://127.0.0.1:8080/forward-auth
        # So Traefik sets X-Forwarded-Method, -Proto, -Host and -Uri itself.
        trustForwardHeader: false
        maxResponseBodySize: 1048576
        # The client's headers that match are dropped first. PHP and WSGI would take X_Auth_Roles for X-Auth-Roles.
        authResponseHeadersRegex: (?i)^x[-_]auth[-_]

  services:
    whoami:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:9000
