# A start for production. Create the Secrets that it names in the release's namespace first.
issuer: https://auth.mcp.example.com
image:
  repository: registry.example.com/scopeward
postgres:
  existingSecret: scopeward-postgres
  caSecret: scopeward-postgres
redis:
  existingSecret: scopeward-redis
  caSecret: scopeward-redis
masterKey:
  existingSecret: scopeward-master-key
signIn:
  providers:
    - name: company
      displayName: your company account
      issuer: https://login.example.com
      clientId: scopeward
      existingSecret: scopeward-oidc
console:
  adminGroups: [security]
authServer:
  # The range of your ingress controller's pods.
  trustedProxies: [10.42.0.0/16]
  autoscaling:
    enabled: true
operator:
  replicas: 2
ingress:
  enabled: true
  tlsSecretName: auth-mcp-example-com
metrics:
  serviceMonitor: true
  podMonitor: true
  prometheusRule: true
