# AuthCenter's side of the examples. Browsers take every *.localhost name for this machine.
applications:
  - client_id: plain
    name: Plain redirect example
    public: true
    token_redirect: true
    grant_types: []
    home_url: http://plain.localhost:9001/
    redirect_uris: [http://plain.localhost:9001/callback]

  - client_id: oidc
    name: OpenID Connect example
    client_secret: ${EXAMPLE_SECRET}
    home_url: http://oidc.localhost:9002/
    grant_types: [authorization_code, refresh_token, client_credentials]
    redirect_uris: [http://oidc.localhost:9002/auth/callback]
    post_logout_redirect_uris: [http://oidc.localhost:9002/]

  - client_id: apache
    name: Apache example
    client_secret: ${EXAMPLE_SECRET}
    home_url: http://apache.localhost:9003/
    redirect_uris: [http://apache.localhost:9003/callback]
    post_logout_redirect_uris: [http://apache.localhost:9003/]
    backchannel_logout_uri: http://127.0.0.1:9003/callback?logout=backchannel

  - client_id: cli
    name: Command-line example
    public: true
    grant_types: ["urn:ietf:params:oauth:grant-type:device_code"]

  - client_id: oauth2-proxy
    name: oauth2-proxy example
    client_secret: ${EXAMPLE_SECRET}
    redirect_uris: [http://proxy.localhost:9007/oauth2/callback]
    # It checks bearer tokens as it does ID tokens, which are RS256.
    access_token_algorithm: RS256

  - client_id: gitea
    name: Gitea example
    client_secret: ${EXAMPLE_SECRET}
    redirect_uris: [http://gitea.localhost:9008/user/oauth2/AuthCenter/callback]

  - client_id: express
    name: Express example
    client_secret: ${EXAMPLE_SECRET}
    redirect_uris: [http://express.localhost:9010/callback]
    post_logout_redirect_uris: [http://express.localhost:9010]
    # express-oauth2-jwt-bearer takes only the algorithms that discovery lists for ID tokens.
    access_token_algorithm: RS256

  - client_id: spa
    name: Single-page example
    public: true
    redirect_uris: [http://spa.localhost:9011/]
    # The Spring example checks only signatures, so it learns of a sign-out when the token expires.
    access_token_seconds: 300

forward_auth:
  # All three examples set X-Forwarded-Method themselves.
  proxy_sets_method: true
  rules:
    - { host: "nginx.localhost:9004", permission: "knowledge:READ" }
    - { host: "nginx.localhost:9004", path: /admin, roles: [Admin] }
    - { host: "nginx.localhost:9004", path: /public, public: true }
    - { host: "nginx.localhost:9004", path: /api, methods: [OPTIONS], public: true }
    - { host: "caddy.localhost:9005", permission: "knowledge:READ" }
    - { host: "caddy.localhost:9005", path: /admin, roles: [Admin] }
    - { host: "caddy.localhost:9005", path: /public, public: true }
    - { host: "caddy.localhost:9005", path: /api, methods: [OPTIONS], public: true }
    - { host: "traefik.localhost:9006", permission: "knowledge:READ" }
    - { host: "traefik.localhost:9006", path: /admin, roles: [Admin] }
    - { host: "traefik.localhost:9006", path: /public, public: true }
    - { host: "traefik.localhost:9006", path: /api, methods: [OPTIONS], public: true }
