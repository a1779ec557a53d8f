#!/usr/bin/env bash
# Fills ./secrets for compose.yaml. It never replaces a file that is there.
set -euo pipefail

host=${1:?usage: make-secrets.sh HOST_NAME}
cd "$(dirname "$0")"
# The folder keeps other users out. The files are readable, as each container runs as a user of its own.
mkdir -p secrets
chmod 700 secrets
cd secrets
umask 022

for name in admin_password jwt_secret mongo_app_password mongo_key mongo_root_password; do
  [ -s "$name" ] || openssl rand -hex 32 >"$name"
done
[ -s mongodb_uri ] ||
  echo "mongodb://authcenter:$(cat mongo_app_password)@mongo-1,mongo-2,mongo-3/?replicaSet=rs0&authSource=auth_center" >mongodb_uri
if [ ! -e tls_cert ] && [ ! -e tls_key ]; then
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 90 \
    -subj "/CN=$host" -addext "subjectAltName=DNS:$host" -keyout tls_key -out tls_cert
  echo "secrets/tls_cert is self-signed: replace it and secrets/tls_key with your own."
fi
echo "The password of the user admin is in secrets/admin_password. Keep a copy of secrets/jwt_secret elsewhere."
