# One server for many workspaces, which calls an API with each person's own key. With no cluster:
#   node deploy/examples/workspaces/server.mjs &
#   bin/scopeward dev -f deploy/examples/workspaces --user me:secret:ws-acme,ws-gone
# Then give your MCP client the URL that it prints, with acme in place of {workspace}.
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata: { name: notes }
spec:
  url: https://notes.example.com/mcp/{workspace}
  displayName: Notes
  validateUrl: http://127.0.0.1:3002/workspaces/{workspace}
  upstream:
    port: 3002
    path: /workspaces/{workspace}/mcp
  scopes:
    - { name: "notes:read", description: Read your notes, tools: [whoami] }
  connector:
    apiKey: { instructions: Any text will do in this example. }
    header: { name: X-Api-Key }
---
apiVersion: scopeward.dev/v1alpha1
kind: ScopePolicy
metadata: { name: notes }
spec:
  targetRefs: [{ name: notes }]
  grants:
    - scopes: ["notes:read"]
      subjects: [{ kind: User, name: "*" }]
      when: '"ws-" + params.workspace in caller.groups'
