# One machine, with the embedded store, behind a TLS proxy on the same machine.
server:
  mode: production
  public_url: https://auth.example.com
  trusted_proxies: [127.0.0.1]
embedded:
  enabled: true
data_dir: /var/lib/authcenter
jwt:
  secret_file: /etc/authcenter/jwt_secret
admin:
  password_file: /etc/authcenter/admin_password
backup:
  dir: /var/lib/authcenter/backups
