# Register an app in Entra ID, with the web redirect URI <issuer>/link/<namespace>/microsoft/callback.
#   kubectl create secret generic microsoft-client --from-literal=client_id=… --from-literal=client_secret=…
#   kubectl label secret microsoft-client scopeward.dev/connector=true
# Put your tenant's id in place of `organizations` to admit no other. Microsoft has no way to revoke one app's tokens, so an
# unlinked account is only forgotten here.
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata: { name: microsoft }
spec:
  upstream: { port: 3000 }
  scopes:
    - { name: "microsoft:use", tools: ["*"] }
  connector:
    displayName: Microsoft
    oauth:
      authorizationUrl: https://login.microsoftonline.com/organizations/oauth2/v2.0/authorize
      tokenUrl: https://login.microsoftonline.com/organizations/oauth2/v2.0/token
      # Without `offline_access` there is no refresh token. The rest must all be of one API.
      scopes: [openid, profile, offline_access, Calendars.Read]
      parameters: { prompt: select_account }
      secretRef: { name: microsoft-client }
