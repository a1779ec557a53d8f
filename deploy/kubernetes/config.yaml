server:
  mode: production
  public_url: https://auth.example.com
  # The addresses of the ingress controller's pods. Keep the range narrow: whoever is in it can name a client's address.
  trusted_proxies: [10.244.0.0/24]
mongodb:
  uri_file: /run/secrets/authcenter/mongodb_uri
jwt:
  secret_file: /run/secrets/authcenter/jwt_secret
admin:
  password_file: /run/secrets/authcenter/admin_password
