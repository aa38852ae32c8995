# The MCP project's reference server, @modelcontextprotocol/server-everything.
# In a cluster, its pods carry the label `scopeward.dev/server: everything`.
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: everything
spec:
  displayName: Everything
  upstream:
    port: 3001
  scopes:
    - name: everything:read
      description: Use the harmless tools, and read the documents
      permits: [echo a message and add numbers, read the static documents]
      tools: [echo, get-sum]
      resources: ["demo://resource/static/*"]
      prompts: [simple-prompt]
    - name: everything:admin
      description: Read the server's environment
      permits: ["see every environment variable, secrets too"]
      implies: [everything:read]
      tools: [get-env]
---
# The operator writes this client's id and secret to the Secret reporter-oauth.
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: reporter
spec:
  grantTypes: [client_credentials]
  authentication:
    generatedSecret:
      name: reporter-oauth
      rotateEvery: 720h
---
apiVersion: scopeward.dev/v1alpha1
kind: ScopePolicy
metadata:
  name: everything
spec:
  targetRefs:
    - name: everything
  grants:
    - scopes: [everything:read]
      subjects:
        - { kind: OAuthClient, name: reporter }
        - { kind: Group, name: staff }
    - scopes: [everything:admin]
      subjects:
        - { kind: Group, name: admins }
