# Register a GitHub App, whose permissions replace scopes, with the callback <issuer>/link/<namespace>/github/callback.
#   kubectl create secret generic github-client --from-literal=client_id=… --from-literal=client_secret=…
#   kubectl label secret github-client scopeward.dev/connector=true
# Its tokens last eight hours, and each refresh ends the former one. An OAuth App needs `scopes`, and its tokens do not expire.
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata: { name: github }
spec:
  upstream: { port: 3000 }
  scopes:
    - { name: "github:use", tools: ["*"] }
  connector:
    displayName: GitHub
    oauth:
      dialect: GitHub
      authorizationUrl: https://github.com/login/oauth/authorize
      tokenUrl: https://github.com/login/oauth/access_token
      revocationUrl: https://api.github.com/applications
      userInfoUrl: https://api.github.com/user
      parameters: { prompt: select_account }
      secretRef: { name: github-client }
