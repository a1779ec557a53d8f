# AuthCenter's settings. Every value here is the default, so the file is optional.
#
# Any key can also be set as AUTHCENTER_ plus its path (AUTHCENTER_SERVER_PORT), which wins.
# ${NAME} in a value is replaced from the environment; an empty value means the default.
# Keep secrets out of this file: use the environment, or KEY_file with a path.
# `authcenter config check` reports every problem. See docs/reference/configuration.md.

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
  max_connections: 20000 # open at once, and as many for gRPC; further clients wait
  request_timeout: 30s
  shutdown_timeout: 20s # how long requests under way may take to finish

grpc: # see docs/reference/grpc.md
  port: 0 # off
  host: "" # default server.host
  tls: # default server.tls
    cert_file: ""
    key_file: ""

mongodb:
  uri: "" # or MONGODB_URI; without it the data is kept in data_dir
  database: auth_center # a database named in the URI is used only to authenticate
  max_pool_size: 100
  min_pool_size: 10
  timeout: 30s # for finding and connecting to a server
  secondary_reads: false # on a replica set, send searches and reports to secondaries; decisions never go there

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
  session_idle_timeout: 0s # ends a session with no refresh or page visit for this long; 0s for none
  max_sessions_per_user: 0 # a further sign-in ends the oldest; 0 for no limit

registration:
  mode: "" # open, verified or closed; default open in development, verified in production
  email_domains: [] # if set, only addresses at these domains may register

rate_limit: # requests a minute; verification is never limited
  enabled: true
  global: 1200 # from an address that is not signed in, on each instance
  caller: 0 # from each user or application, on each instance; 0 is five times global
  login: 60 # sign-in attempts from an address that fail, over all instances
  register: 20 # from an address, over all instances
  exempt: [] # addresses or ranges, such as an office's, that have no limit of their own

cors:
  allowed_origins: [] # pages that may call the API and use the refresh cookie

performance:
  enable_text_search: true
  cache_user_permissions: true # put the permissions into access tokens
  max_query_time: 30s
  work_memory_mb: 384 # for rendering, imports, exports, reports and large bodies together
  work_wait: 10s # how long such work waits for its turn before it gets 503

admin: # the first account; used only when the store is empty
  username: admin
  email: ""
  password: "" # default: random, printed once

log:
  level: info # debug, info, warn or error; above info, only failed requests are logged

locale: en # or zh-CN: the fallback language, and that of the built-in display names

# How the hosted pages look. See docs/concepts/sso.md.
branding:
  name: AuthCenter
  # logo: ./logo.svg  # or a web address

# Applications can be declared here as well as registered at /api/v1/applications. See docs/concepts/sso.md.
# applications:
#   - client_id: wiki
#     name: Wiki
#     client_secret: ${WIKI_SECRET}  # or public: true
#     redirect_uris: [https://wiki.example.com/callback]
#     token_redirect: false  # true allows /login?redirect_uri=...
#     allowed_roles: [User]
#     require_pkce: true
#     allowed_scopes: [profile, email]  # left out: all

oidc:
  # Lets tenants other than default have back-channel logouts sent to private addresses.
  tenants_reach_private_networks: false

# Who may reach the sites behind nginx, Caddy or Traefik. Anything not listed is refused. See docs/guides/forward-auth.md.
# forward_auth:
#   # Lets rules name methods. Only if your proxy itself sets X-Forwarded-Method.
#   proxy_sets_method: false
#   rules:
#     - { host: wiki.example.com, permission: "knowledge:READ" }
#     - { host: wiki.example.com, path: /admin, roles: [Admin] }

# The ways to sign in: docs/concepts/sign-in.md.
sign_in:
  qr: true
  # Passkeys also need a public_url with a domain name, on https or localhost.
  passkeys: true
  # How long after signing in a person may change their address, phone, factors or linked accounts.
  recent: 10m

account:
  # What people may change in their own accounts. Leave out username and name so that nobody can pose as a colleague.
  editable_fields: [username, name, avatar, email, phone]

password:
  # Any of lower, upper, digit, symbol.
  required_classes: []
  # How many passwords, the current one included, cannot be chosen again (up to 24).
  history: 0
  # 0s: passwords never expire.
  max_age: 0s
  # How long a password that must be changed still works, such as 72h. 0s: no limit.
  temporary_max_age: 0s
  # Words that add nothing to a password's strength, such as your company's and products' names.
  avoid_words: []
  # A text file of passwords to refuse, such as breached ones: one a line, or their SHA-1 in hex.
  # blocklist_path: /etc/authcenter/breached.txt
  # A secret mixed into every hash. Losing it loses the passwords. To rotate, move it to previous_peppers.
  # pepper: ${PASSWORD_PEPPER}
  # previous_peppers: []

mfa:
  # Names of roles whose holders must have a second factor, or "*" for everyone.
  required_roles: []

# Without a sender, development writes codes and mail to outbox/ in data_dir, and production turns them off.
sms:
  # The country of numbers typed without a country code.
  default_region: CN
  # Countries that codes are sent to, or "*". With a sender, the default is default_region alone.
  # allowed_regions: [CN]
  code_expire: 5m
  resend_wait: 60s
  daily_per_number: 10
  daily_per_address: 200
  # sender: aliyun   # or tencent, twilio, webhook
  # aliyun: {access_key_id: "", access_key_secret: "${ALIYUN_SECRET}", sign_name: "", template_code: "", international_template_code: ""}
  # tencent: {secret_id: "", secret_key: "${TENCENT_SECRET}", region: ap-guangzhou, app_id: "", sign_name: "", template_id: "", international_template_id: "", international_sign_name: ""}
  # twilio: {account_sid: "", auth_token: "${TWILIO_TOKEN}", from: ""}
  # webhook: {url: "https://sms.example.com/send", secret: "${SMS_WEBHOOK_SECRET}"}

mail:
  verify_expire: 24h
  reset_expire: 30m
  # Links that one client address may have sent to one mailbox in an hour.
  hourly_limit: 10
  # from: AuthCenter <no-reply@example.com>
  # smtp:
  #   host: smtp.example.com
  #   security: starttls   # or tls, none; the port follows (587, 465, 25) unless set
  #   username: no-reply@example.com
  #   password: ${SMTP_PASSWORD}
  #   auth: auto   # or plain, login, cram-md5, scram-sha-1, scram-sha-256, ntlm, xoauth2
  #   oauth2: {token_url: "", client_id: "", client_secret: "", scope: "https://outlook.office365.com/.default"}   # for xoauth2
  #   ca_file: ""   # PEM certificates to trust, for a server with a private CA

# Outside providers: docs/guides/providers.md.
# providers:
#   - type: wechat   # or dingtalk, wecom, feishu, github, google, oidc
#     client_id: wx0123456789abcdef
#     client_secret: ${WECHAT_SECRET}

knowledge:
  # If true, a document or an edit is published only after a holder of knowledge:APPROVE has approved it.
  require_approval: false

sync:
  # How often one instance compares every copy and count with its source. 0s turns the schedule off.
  reconcile_interval: 6h

# The assistant's model: any OpenAI-compatible endpoint. It is sent the question, recent messages
# and passages of documents. Without base_url the assistant replies with the passages themselves.
ai:
  # base_url: http://localhost:11434/v1
  # model: qwen3:8b
  # api_key: ${AI_API_KEY}
  timeout: 2m # for a whole answer, with its retries
  max_retries: 2
  max_tokens: 2048 # of an answer
  history_messages: 10

# See docs/concepts/audit.md.
audit:
  decisions: denied # all also stores every allowed check, which is many
  retention: # 0s keeps a kind for ever
    changes: 0s
    sign_ins: 8760h
    tokens: 4320h
    denials: 8760h
    decisions: 720h

# Detection rules: docs/guides/threats.md. respond takes mail, webhook, notify_user, demand_sign_in and end_sessions.
threats:
  mail_to: []
  webhook:
    url: ""
    secret: ""
  geoip_file: "" # a MaxMind-format city database; impossible_travel needs it
  brute_force: { enabled: true, severity: medium, respond: [], threshold: 5, window: 10m }
  password_spraying: { enabled: true, severity: high, respond: [], threshold: 10, window: 10m }
  refresh_reuse: { enabled: true, severity: high, respond: [] }
  new_device: { enabled: true, severity: low, respond: [] }
  impossible_travel: { enabled: true, severity: high, respond: [], max_speed_kmh: 1000, min_distance_km: 500 }
  unusual_hour: { enabled: true, severity: low, respond: [], min_sign_ins: 20 }
  admin_grant: { enabled: true, severity: high, respond: [] }

# Nobody can read the metrics until one of these is set. See docs/guides/monitoring.md.
metrics:
  listen: "" # a listener of their own, such as 127.0.0.1:9464
  token: "" # a bearer token for /metrics, on the main port too
  profiling: false # adds /debug/pprof/ to that listener

tracing:
  endpoint: "" # of an OTLP/HTTP collector, such as http://localhost:4318
  authorization: "" # the value of that header, if the collector needs one
  sample_ratio: 1

# See docs/guides/backup.md.
backup:
  # With a folder, one instance writes a backup there every interval, and keeps the newest few.
  # dir: /var/backups/authcenter
  interval: 24h
  keep: 7
  # Encrypt to age public keys, or with a passphrase of 12 characters or more; not both.
  # recipients: [age1...]
  # passphrase: ${BACKUP_PASSPHRASE}
