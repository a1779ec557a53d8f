#!/usr/bin/env bash
# Fails unless a Go coverage profile covers over 80% of the statements of each of services, internal and repository.
set -euo pipefail
awk '
  NR > 1 && $1 !~ /\/conformance\// { size[$1] = $2; if ($3 > 0) hit[$1] = 1 }
  END {
    for (block in size) {
      split(block, path, "/")
      total[path[2]] += size[block]
      if (block in hit) covered[path[2]] += size[block]
    }
    split("services internal repository", parts, " ")
    for (i = 1; i <= 3; i++) {
      share = total[parts[i]] ? 100 * covered[parts[i]] / total[parts[i]] : 0
      printf "coverage of %s: %.1f%%\n", parts[i], share
      if (share <= 80) failed = 1
    }
    exit failed
  }' "$1"
