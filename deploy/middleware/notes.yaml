# The resources for the examples in this folder. Run: scopeward dev -f deploy/middleware/notes.yaml
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata: { name: notes }
spec:
  url: http://127.0.0.1:3000/mcp
  displayName: Notes
  upstream: { external: true }
  # The server accepts a revoked token until it expires.
  tokens: { lifetime: 5m }
  scopes:
    - { name: "notes:read", description: Read notes }
    - { name: "notes:write", description: Change notes, implies: ["notes:read"] }
---
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata: { name: bot }
spec:
  grantTypes: [client_credentials]
  authentication: { generatedSecret: { name: bot-oauth } }
---
apiVersion: scopeward.dev/v1alpha1
kind: ScopePolicy
metadata: { name: notes }
spec:
  targetRefs: [{ name: notes }]
  grants:
    - scopes: ["notes:read"]
      subjects: [{ kind: OAuthClient, name: bot }]
    - scopes: ["notes:write"]
      subjects: [{ kind: User, name: "*" }]
