version: "2"

run:
  build-tags: [interop, faults]
  timeout: 30m
  allow-parallel-runners: true

linters:
  default: standard
  enable: [depguard, errorlint, gosec]
  settings:
    govet:
      enable: [nilness]
    depguard:
      # Calls go one way: handlers -> services -> repository | providers, all sharing models.
      rules:
        gin-at-the-edge:
          files: ["!**/handlers/**", "!**/middleware/**", "!**/sdk/**", "!**/bench/**", "!**/examples/**", "!$test"]
          deny:
            - { pkg: github.com/gin-gonic/gin, desc: only handlers and middleware know Gin }
            - { pkg: github.com/danielgtaylor/huma, desc: only handlers know huma }
        mongodb-in-its-store:
          files: ["!**/repository/mongodb/**", "!**/tests/**", "!**/bench/**"]
          deny:
            - { pkg: go.mongodb.org/mongo-driver, desc: only repository/mongodb talks to MongoDB }
        sql-in-its-store:
          files: ["!**/repository/sqlite/**", "!**/tests/**"]
          deny:
            - { pkg: database/sql, desc: only repository/sqlite talks to SQLite }
            - { pkg: modernc.org/sqlite, desc: only repository/sqlite talks to SQLite }
        models-stand-alone:
          files: ["**/models/**", "!$test"]
          deny:
            - { pkg: authcenter/, desc: models imports nothing of ours }
        stores-hold-no-rules:
          files: ["**/repository/**", "**/providers/**", "!$test"]
          deny:
            - { pkg: authcenter/services, desc: calls go from services to stores and providers }
            - { pkg: authcenter/handlers, desc: calls go from handlers to services }
        services-know-no-transport:
          files: ["**/services/**", "!$test"]
          deny:
            - { pkg: authcenter/handlers, desc: calls go from handlers to services }
            - { pkg: authcenter/middleware, desc: calls go from handlers to services }
        middleware-is-below-handlers:
          files: ["**/middleware/**", "!$test"]
          deny:
            - { pkg: authcenter/handlers, desc: handlers use middleware }
        # A wing of services imports only its own packages and those of lower floors.
        floor-0-internal:
          files: ["**/internal/**", "!$test"]
          deny:
            - { pkg: authcenter/services, desc: internal is below every service }
            - { pkg: authcenter/repository, desc: internal knows no store }
            - { pkg: authcenter/handlers, desc: internal knows no request }
            - { pkg: authcenter/middleware, desc: internal knows no request }
        floor-1-platform:
          files: ["**/services/platform/**", "!$test"]
          deny:
            - { pkg: authcenter/services/access, desc: it is on floor 2 }
            - { pkg: authcenter/services/tokens, desc: it is on floor 3 }
            - { pkg: authcenter/services/knowledge, desc: it is on floor 3 }
            - { pkg: authcenter/services/people, desc: it is on floor 4 }
            - { pkg: authcenter/services/sso, desc: it is on floor 5 }
            - { pkg: authcenter/services/operations, desc: it is on floor 6 }
        floor-2-access:
          files: ["**/services/access/**", "!$test"]
          deny:
            - { pkg: authcenter/services/tokens, desc: it is on floor 3 }
            - { pkg: authcenter/services/knowledge, desc: it is on floor 3 }
            - { pkg: authcenter/services/people, desc: it is on floor 4 }
            - { pkg: authcenter/services/sso, desc: it is on floor 5 }
            - { pkg: authcenter/services/operations, desc: it is on floor 6 }
        floor-3-tokens:
          files: ["**/services/tokens/**", "!$test"]
          deny:
            - { pkg: authcenter/services/knowledge, desc: it is on floor 3 }
            - { pkg: authcenter/services/people, desc: it is on floor 4 }
            - { pkg: authcenter/services/sso, desc: it is on floor 5 }
            - { pkg: authcenter/services/operations, desc: it is on floor 6 }
        floor-3-knowledge:
          files: ["**/services/knowledge/**", "!$test"]
          deny:
            - { pkg: authcenter/services/tokens, desc: it is on floor 3 }
            - { pkg: authcenter/services/people, desc: it is on floor 4 }
            - { pkg: authcenter/services/sso, desc: it is on floor 5 }
            - { pkg: authcenter/services/operations, desc: it is on floor 6 }
        floor-4-people:
          files: ["**/services/people/**", "!$test"]
          deny:
            - { pkg: authcenter/services/sso, desc: it is on floor 5 }
            - { pkg: authcenter/services/operations, desc: it is on floor 6 }
        floor-5-sso:
          files: ["**/services/sso/**", "!$test"]
          deny:
            - { pkg: authcenter/services/operations, desc: it is on floor 6 }
        backends-are-chosen-in-app:
          files: ["**/services/**", "**/handlers/**", "**/middleware/**", "!$test"]
          deny:
            - { pkg: authcenter/repository/mongodb, desc: use the repository interfaces }
            - { pkg: authcenter/repository/sqlite, desc: use the repository interfaces }
  exclusions:
    rules:
      # Tests hold made-up credentials, seeded random numbers, and paths and programs of their own.
      - path: (_test\.go|^tests/|^bench/|/conformance/)
        linters: [gosec]
        text: "^G(101|107|115|122|124|204|304|404|7[0-9][0-9]):"

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt]
