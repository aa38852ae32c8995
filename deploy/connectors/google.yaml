# Create an OAuth client of the type "Web application", with the redirect URI <issuer>/link/<namespace>/google/callback.
#   kubectl create secret generic google-client --from-literal=client_id=… --from-literal=client_secret=…
#   kubectl label secret google-client scopeward.dev/connector=true
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata: { name: google }
spec:
  upstream: { port: 3000 }
  scopes:
    - { name: "google:use", tools: ["*"] }
  connector:
    displayName: Google
    oauth:
      issuer: https://accounts.google.com
      # `openid` and `email` label the account.
      scopes: [openid, email, "https://www.googleapis.com/auth/calendar.readonly"]
      # Both are needed: otherwise Google issues no refresh token, or only at the first consent.
      parameters: { access_type: offline, prompt: select_account consent }
      secretRef: { name: google-client }
