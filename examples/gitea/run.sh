#!/bin/sh
# Runs a new Gitea in an empty folder: run.sh FOLDER. Gitea does not run as root.
set -eu

export GITEA_WORK_DIR="$1"
mkdir -p "$1/custom/conf"
cp "$(dirname "$0")/app.ini" "$1/custom/conf/app.ini"
gitea migrate

# Gitea makes its first account an administrator, whoever that is. So the first is a local one.
gitea admin user create --admin --username rescue --email rescue@example.com --random-password

# The name is part of the redirect URI. Whoever has the role Admin becomes an administrator of Gitea.
gitea admin auth add-oauth --name AuthCenter --provider openidConnect \
  --auto-discover-url http://localhost:8080/.well-known/openid-configuration \
  --key gitea --secret "$EXAMPLE_SECRET" --scopes openid --scopes profile --scopes email \
  --group-claim-name groups --admin-group Admin

exec gitea web
