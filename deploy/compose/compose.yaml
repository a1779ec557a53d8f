# Two instances behind nginx, on a replica set of three. In this folder:
#
#   ./make-secrets.sh auth.example.com
#   PUBLIC_URL=https://auth.example.com docker compose up --detach
#
# To upgrade, stop both instances first, since the new version may migrate the store:
#
#   docker compose build
#   docker compose stop authcenter-1 authcenter-2
#   docker compose up --detach
#
# See docs/guides/deployment.md.

name: authcenter

# Docker keeps every line unless told otherwise, and each request writes one.
x-logging: &logging
  driver: json-file
  options: { max-size: 50m, max-file: "5" }

x-authcenter: &authcenter
  build: ../..
  logging: *logging
  restart: unless-stopped
  depends_on:
    mongo-setup:
      condition: service_completed_successfully
  environment:
    AUTHCENTER_SERVER_MODE: production
    AUTHCENTER_SERVER_PUBLIC_URL: ${PUBLIC_URL:?set PUBLIC_URL to the https address that users reach}
    AUTHCENTER_SERVER_TRUSTED_PROXIES: 172.30.0.10
    AUTHCENTER_BACKUP_DIR: /data/backups
    AUTHCENTER_BACKUP_RECIPIENTS: ${BACKUP_RECIPIENTS:-}
    AUTHCENTER_ADMIN_PASSWORD_FILE: /run/secrets/admin_password
    JWT_SECRET_FILE: /run/secrets/jwt_secret
    MONGODB_URI_FILE: /run/secrets/mongodb_uri
  secrets: [admin_password, jwt_secret, mongodb_uri]
  volumes:
    # Shared, since either instance may write a backup.
    - backups:/data
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  mem_limit: 1g
  stop_grace_period: 40s
  healthcheck:
    test: [CMD, authcenter, ready]
    interval: 10s
    timeout: 6s
    start_period: 60s

x-mongo: &mongo
  image: &mongo-image ${MONGO_IMAGE:-mongo:8.0}
  logging: *logging
  ulimits: { nofile: 64000 }
  restart: unless-stopped
  # mongod takes a key file only if nobody else can read it, which a mounted secret cannot promise.
  entrypoint:
    - sh
    - -c
    - >-
      install -m 400 -o mongodb /run/secrets/mongo_key /etc/mongo_key &&
      exec docker-entrypoint.sh mongod --replSet rs0 --keyFile /etc/mongo_key --bind_ip_all --wiredTigerCacheSizeGB 1
  secrets: [mongo_key]
  networks: [store]
  stop_grace_period: 40s
  healthcheck:
    test: [CMD, mongosh, --quiet, --eval, "db.adminCommand('ping')"]
    interval: 10s
    timeout: 10s
    start_period: 60s

services:
  nginx:
    image: nginx:1.28-alpine
    logging: *logging
    ulimits: { nofile: 16384 }
    restart: unless-stopped
    depends_on:
      authcenter-1: { condition: service_healthy }
      authcenter-2: { condition: service_healthy }
    ports: ["80:80", "443:443"]
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    secrets: [tls_cert, tls_key]
    networks:
      front: { ipv4_address: 172.30.0.10 }

  # The addresses are fixed, as nginx would not see a name move to a new container.
  authcenter-1:
    <<: *authcenter
    networks:
      front: { ipv4_address: 172.30.0.11 }
      store:
  authcenter-2:
    <<: *authcenter
    networks:
      front: { ipv4_address: 172.30.0.12 }
      store:

  mongo-1:
    <<: *mongo
    volumes: ["mongo-1:/data/db"]
  mongo-2:
    <<: *mongo
    volumes: ["mongo-2:/data/db"]
  mongo-3:
    <<: *mongo
    volumes: ["mongo-3:/data/db"]

  mongo-setup:
    image: *mongo-image
    logging: *logging
    depends_on:
      mongo-1: { condition: service_healthy }
      mongo-2: { condition: service_healthy }
      mongo-3: { condition: service_healthy }
    # MongoDB lets its first user be created from its own loopback only.
    network_mode: service:mongo-1
    entrypoint: [mongosh, --quiet, "mongodb://127.0.0.1:27017/?directConnection=true", --file, /replica-set.js]
    environment:
      REPLICA_SET: rs0
      MEMBERS: mongo-1:27017,mongo-2:27017,mongo-3:27017
      SECRETS: /run/secrets
    volumes:
      - ./replica-set.js:/replica-set.js:ro
    secrets: [mongo_root_password, mongo_app_password]

networks:
  front:
    # Without it, Docker relays IPv6 clients, and they all share one address and its rate limits.
    enable_ipv6: true
    ipam:
      config:
        - { subnet: 172.30.0.0/24, ip_range: 172.30.0.128/25 }
        - { subnet: "fd6b:3c1e:a97d::/64" }
  store:
    internal: true

volumes:
  backups:
  mongo-1:
  mongo-2:
  mongo-3:

secrets:
  admin_password: { file: secrets/admin_password }
  jwt_secret: { file: secrets/jwt_secret }
  mongo_app_password: { file: secrets/mongo_app_password }
  mongo_key: { file: secrets/mongo_key }
  mongo_root_password: { file: secrets/mongo_root_password }
  mongodb_uri: { file: secrets/mongodb_uri }
  tls_cert: { file: secrets/tls_cert }
  tls_key: { file: secrets/tls_key }
