# Create a Slack app with user token scopes, and the redirect URL <issuer>/link/<namespace>/slack/callback.
#   kubectl create secret generic slack-client --from-literal=client_id=… --from-literal=client_secret=…
#   kubectl label secret slack-client scopeward.dev/connector=true
# The server gets the person's own token, and never the bot's. With token rotation on, it lasts twelve hours.
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata: { name: slack }
spec:
  upstream: { port: 3000 }
  scopes:
    - { name: "slack:use", tools: ["*"] }
  connector:
    displayName: Slack
    oauth:
      dialect: Slack
      authorizationUrl: https://slack.com/oauth/v2/authorize
      tokenUrl: https://slack.com/api/oauth.v2.access
      revocationUrl: https://slack.com/api/auth.revoke
      scopes: ["search:read", "chat:write"]
      secretRef: { name: slack-client }
