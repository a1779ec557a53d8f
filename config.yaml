# AuthCenter's settings. Every value here is the default, so the file is optional.
#
# Any key can also be set as AUTHCENTER_ plus its path (AUTHCENTER_SERVER_PORT), which wins.
# ${NAME} in a value is replaced from the environment; an empty value means the default.
# Keep secrets out of this file: use the environment, or KEY_file with a path.
# `authcenter config check` reports every problem. See docs/configuration.md.

server:
  host: 127.0.0.1 # 0.0.0.0 for every interface
  port: 8080
  mode: development # production refuses unsafe settings and plain HTTP
  public_url: "" # as users reach it, with any sub-path; default http://localhost:PORT
  trusted_proxies: [] # addresses or ranges whose X-Forwarded-For and -Proto are believed
  country_header: "" # in which a trusted proxy names the client's country, for policies
  tls: # to serve HTTPS directly
    cert_file: ""
    key_file: ""
  request_timeout: 30s
  shutdown_timeout: 20s # how long requests under way may take to finish

mongodb:
  uri: "" # or MONGODB_URI; without it the data is kept in data_dir
  database: auth_center # a database named in the URI is used only to authenticate
  max_pool_size: 100
  min_pool_size: 10
  timeout: 30s # for finding and connecting to a server

embedded:
  enabled: false # production runs without MongoDB only if this is true

data_dir: ./data # the embedded store, and development's generated secret and outbox

jwt:
  secret: "" # or JWT_SECRET; the same on every instance; generated in development
  previous_secrets: [] # still accepted while the secret is being changed
  algorithm: ES256 # or RS256, for access tokens
  issuer: "" # iss of access tokens; default server.public_url
  private_key_path: "" # or JWT_PRIVATE_KEY_PATH: your own PEM key for access tokens
  key_rotation: 2160h # age at which stored keys are replaced; 0 for never
  access_token_expire: 15m
  refresh_token_expire: 168h # a session ends this long after its last refresh...
  session_max_age: 720h # ...or this long after its sign-in, whichever comes first
  refresh_grace: 10s # how long a spent refresh token still gives the same successor

security:
  max_login_attempts: 5
  lockout_duration: 30m
  password_min_length: 8
  bcrypt_cost: 12
  session_cleanup_interval: 1h # for the embedded store; MongoDB has TTL indexes
  max_staleness: 30s # out of touch with the store for this long, an instance answers 503

registration:
  mode: "" # open, verified or closed; default open in development, verified in production
  email_domains: [] # if set, only addresses at these domains may register

rate_limit: # requests a minute from one address; verification is never limited
  enabled: true
  global: 1200 # on each instance
  login: 60 # over all instances
  register: 20 # over all instances

cors:
  allowed_origins: [] # pages that may call the API and use the refresh cookie

performance:
  enable_text_search: true
  cache_user_permissions: true # put the permissions into access tokens
  max_query_time: 30s

admin: # the first account; used only when the store is empty
  username: admin
  email: ""
  password: "" # default: random, printed once

log:
  level: info # debug, info, warn or error; above info, only failed requests are logged

locale: en # or zh-CN: the fallback language, and that of the built-in display names

sms:
  default_region: CN # for phone numbers written without a country code

knowledge:
  require_approval: false
