# Lets Cursor sign in without a fetch of its client ID metadata document. Apply it in an admin namespace:
#   kubectl -n scopeward apply -f deploy/clients/cursor.yaml
#
# The document also lists https://www.cursor.com/bot/mcp/oauth/callback and https://grok.com/connectors-oauth-exchange-code/.
# Add them if you use those services.
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: cursor
spec:
  clientId: https://cursor.com/oauth/mcp-client.json
  displayName: Cursor
  grantTypes: [authorization_code, refresh_token]
  redirectUris:
    - http://127.0.0.1:8787/callback
    - http://localhost:8787/callback
    - https://www.cursor.com/agents/mcp/oauth/callback
