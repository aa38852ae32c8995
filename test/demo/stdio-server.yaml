# The MCP project's filesystem server, a stdio program. The paths are relative to the checkout.
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: files
spec:
  displayName: Example files
  upstream:
    transport: Stdio
    command: [node, test/node_modules/@modelcontextprotocol/server-filesystem/dist/index.js, deploy/examples]
    hideRoots: true
  scopes:
    - { name: "files:read", tools: [list_directory, read_text_file] }
    - { name: "files:write", tools: [write_file] }
---
apiVersion: scopeward.dev/v1alpha1
kind: ScopePolicy
metadata:
  name: files
spec:
  targetRefs: [{ name: files }]
  grants:
    - scopes: ["files:read"]
      subjects:
        - { kind: OAuthClient, name: reporter }
        - { kind: Group, name: admins }
