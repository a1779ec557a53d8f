# AuthCenter on MongoDB. Put the three secrets in .env first:
#
#   for name in MONGO_ROOT_PASSWORD MONGO_APP_PASSWORD JWT_SECRET; do echo "$name=$(openssl rand -hex 32)"; done > .env
#   docker compose up
#
# If MongoDB refuses your Linux kernel, add MONGO_IMAGE=mongo:7.0 to .env.
# For production, see docs/guides/deployment.md.

# Docker keeps every line unless told otherwise, and each request writes one.
x-logging: &logging
  driver: json-file
  options: { max-size: 50m, max-file: "5" }

services:
  authcenter:
    build: .
    logging: *logging
    restart: unless-stopped
    depends_on:
      mongodb:
        condition: service_healthy
    environment:
      MONGODB_URI: mongodb://authcenter:${MONGO_APP_PASSWORD:?set MONGO_APP_PASSWORD to letters and digits}@mongodb:27017/?authSource=auth_center
      JWT_SECRET: ${JWT_SECRET:?set JWT_SECRET to 32 bytes or more}
      AUTHCENTER_ADMIN_PASSWORD: ${AUTHCENTER_ADMIN_PASSWORD:-}
      AUTHCENTER_LOCALE: ${AUTHCENTER_LOCALE:-}
      AUTHCENTER_SERVER_MODE: ${AUTHCENTER_SERVER_MODE:-}
      AUTHCENTER_SERVER_PUBLIC_URL: ${AUTHCENTER_SERVER_PUBLIC_URL:-}
      AUTHCENTER_SERVER_TRUSTED_PROXIES: ${AUTHCENTER_SERVER_TRUSTED_PROXIES:-}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - authcenter-data:/data
    read_only: true
    cap_drop: [ALL]
    stop_grace_period: 40s
    healthcheck:
      test: [CMD, authcenter, ready]
      interval: 10s
      timeout: 6s
      start_period: 30s

  mongodb:
    image: ${MONGO_IMAGE:-mongo:8.0}
    logging: *logging
    ulimits: { nofile: 64000 }
    restart: unless-stopped
    environment:
      MONGO_INITDB_ROOT_USERNAME: root
      MONGO_INITDB_ROOT_PASSWORD: ${MONGO_ROOT_PASSWORD:?set MONGO_ROOT_PASSWORD}
      MONGO_APP_PASSWORD: ${MONGO_APP_PASSWORD:?set MONGO_APP_PASSWORD to letters and digits}
      AUTHCENTER_LOCALE: ${AUTHCENTER_LOCALE:-}
    volumes:
      - mongodb-data:/data/db
      - ./scripts/mongo-init.js:/docker-entrypoint-initdb.d/mongo-init.js:ro
    healthcheck:
      # By its network name: while the init script runs, MongoDB answers on loopback only.
      test: [CMD, mongosh, --quiet, --host, mongodb, --eval, "db.adminCommand('ping')"]
      interval: 10s
      timeout: 10s
      start_period: 60s

volumes:
  authcenter-data:
  mongodb-data:
