#!/usr/bin/env bash
# Lists the files that go into an archive beside the program: the manual, and what it links to.
# They are picked by their endings, so that secrets and build output in a checkout stay out.
set -euo pipefail

cd "$(dirname "$0")/.."
printf '%s\n' README.md README.zh-CN.md CONTRIBUTING.md config.yaml docker-compose.yml
find docs deploy examples proto/authcenter \
  \( -name '.*' -o -name secrets -o -name data -o -name node_modules -o -name target -o -name venv \) -prune -o -type f -print |
  grep -E '(\.(md|png|json|ya?ml|conf|service|sh|m?js|ts|go|py|java|cs|xml|proto|html|cfg|ini|properties)|/Caddyfile|/requirements\.txt)$' |
  grep -v '\.pb\.go$' | sort
