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

forward_auth:
  rules:
    - { host: "nginx.localhost:9004", permission: "knowledge:READ" }
    - { host: "nginx.localhost:9004", path: /admin, roles: [Admin] }
    - { host: "nginx.localhost:9004", path: /public, public: true }
    - { host: "caddy.localhost:9005", permission: "knowledge:READ" }
    - { host: "caddy.localhost:9005", path: /admin, roles: [Admin] }
    - { host: "caddy.localhost:9005", path: /public, public: true }
    - { host: "traefik.localhost:9006", permission: "knowledge:READ" }
    - { host: "traefik.localhost:9006", path: /admin, roles: [Admin] }
    - { host: "traefik.localhost:9006", path: /public, public: true }
