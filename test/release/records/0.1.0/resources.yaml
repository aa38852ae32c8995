apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: github
spec:
  upstream:
    port: 3000
    path: /mcp
    transport: StreamableHTTP
  scopes:
    - name: github:use
      tools:
        - "*"
  tokens:
    lifetime: 15m
    format: JWT
  connector:
    displayName: GitHub
    oauth:
      authorizationUrl: https://github.com/login/oauth/authorize
      tokenUrl: https://github.com/login/oauth/access_token
      revocationUrl: https://api.github.com/applications
      userInfoUrl: https://api.github.com/user
      parameters:
        prompt: select_account
      secretRef:
        name: github-client
        clientIdKey: client_id
        clientSecretKey: client_secret
      dialect: GitHub
    header:
      name: Authorization
    accountArgument: account
  isolation: NetworkPolicy
  sidecar:
    port: 15750
    metricsPort: 15751
    maxRequestBytes: 4194304
    logLevel: info
---
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: google
spec:
  upstream:
    port: 3000
    path: /mcp
    transport: StreamableHTTP
  scopes:
    - name: google:use
      tools:
        - "*"
  tokens:
    lifetime: 15m
    format: JWT
  connector:
    displayName: Google
    oauth:
      issuer: https://accounts.google.com
      scopes:
        - openid
        - email
        - https://www.googleapis.com/auth/calendar.readonly
      parameters:
        access_type: offline
        prompt: select_account consent
      secretRef:
        name: google-client
        clientIdKey: client_id
        clientSecretKey: client_secret
      dialect: Standard
    header:
      name: Authorization
    accountArgument: account
  isolation: NetworkPolicy
  sidecar:
    port: 15750
    metricsPort: 15751
    maxRequestBytes: 4194304
    logLevel: info
---
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: microsoft
spec:
  upstream:
    port: 3000
    path: /mcp
    transport: StreamableHTTP
  scopes:
    - name: microsoft:use
      tools:
        - "*"
  tokens:
    lifetime: 15m
    format: JWT
  connector:
    displayName: Microsoft
    oauth:
      authorizationUrl: https://login.microsoftonline.com/organizations/oauth2/v2.0/authorize
      tokenUrl: https://login.microsoftonline.com/organizations/oauth2/v2.0/token
      scopes:
        - openid
        - profile
        - offline_access
        - Calendars.Read
      parameters:
        prompt: select_account
      secretRef:
        name: microsoft-client
        clientIdKey: client_id
        clientSecretKey: client_secret
      dialect: Standard
    header:
      name: Authorization
    accountArgument: account
  isolation: NetworkPolicy
  sidecar:
    port: 15750
    metricsPort: 15751
    maxRequestBytes: 4194304
    logLevel: info
---
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: slack
spec:
  upstream:
    port: 3000
    path: /mcp
    transport: StreamableHTTP
  scopes:
    - name: slack:use
      tools:
        - "*"
  tokens:
    lifetime: 15m
    format: JWT
  connector:
    displayName: Slack
    oauth:
      authorizationUrl: https://slack.com/oauth/v2/authorize
      tokenUrl: https://slack.com/api/oauth.v2.access
      revocationUrl: https://slack.com/api/auth.revoke
      scopes:
        - search:read
        - chat:write
      secretRef:
        name: slack-client
        clientIdKey: client_id
        clientSecretKey: client_secret
      dialect: Slack
    header:
      name: Authorization
    accountArgument: account
  isolation: NetworkPolicy
  sidecar:
    port: 15750
    metricsPort: 15751
    maxRequestBytes: 4194304
    logLevel: info
---
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: everything
spec:
  displayName: Everything
  upstream:
    port: 3001
    path: /mcp
    transport: StreamableHTTP
  scopes:
    - name: everything:read
      description: Use the harmless tools, and read the documents
      permits:
        - echo a message and add numbers
        - read the static documents
      tools:
        - echo
        - get-sum
      resources:
        - demo://resource/static/*
      prompts:
        - simple-prompt
    - name: everything:admin
      description: Read the server's environment
      permits:
        - see every environment variable, secrets too
      implies:
        - everything:read
      tools:
        - get-env
  tokens:
    lifetime: 15m
    format: JWT
  isolation: NetworkPolicy
  sidecar:
    port: 15750
    metricsPort: 15751
    maxRequestBytes: 4194304
    logLevel: info
---
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: reporter
spec:
  grantTypes:
    - client_credentials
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
  mode: Enforce
  grants:
    - scopes:
        - everything:read
      subjects:
        - kind: OAuthClient
          name: reporter
        - kind: Group
          name: staff
    - scopes:
        - everything:admin
      subjects:
        - kind: Group
          name: admins
---
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: sandbox
  labels:
    tier: sandbox
spec:
  upstream:
    port: 3001
    path: /mcp
    transport: StreamableHTTP
  scopes:
    - name: sandbox:use
      tools:
        - echo
  tokens:
    lifetime: 15m
    format: JWT
  isolation: NetworkPolicy
  sidecar:
    port: 15750
    metricsPort: 15751
    maxRequestBytes: 4194304
    logLevel: info
---
apiVersion: scopeward.dev/v1alpha1
kind: ScopePolicy
metadata:
  name: sandboxes
spec:
  targetSelector:
    matchLabels:
      tier: sandbox
  mode: Enforce
  grants:
    - scopes:
        - sandbox:use
      subjects:
        - kind: OAuthClient
          name: reporter
---
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: notes
spec:
  url: https://notes.example.com/mcp/{workspace}
  validateUrl: http://127.0.0.1:3002/workspaces/{workspace}
  displayName: Notes
  upstream:
    port: 3002
    path: /workspaces/{workspace}/mcp
    transport: StreamableHTTP
  scopes:
    - name: notes:read
      description: Read your notes
      tools:
        - whoami
  tokens:
    lifetime: 15m
    format: JWT
  connector:
    apiKey:
      instructions: Any text will do in this example.
    header:
      name: X-Api-Key
    accountArgument: account
  isolation: NetworkPolicy
  sidecar:
    port: 15750
    metricsPort: 15751
    maxRequestBytes: 4194304
    logLevel: info
---
apiVersion: scopeward.dev/v1alpha1
kind: ScopePolicy
metadata:
  name: notes
spec:
  targetRefs:
    - name: notes
  mode: Enforce
  grants:
    - scopes:
        - notes:read
      subjects:
        - kind: User
          name: "*"
      when: '"ws-" + params.workspace in caller.groups'
