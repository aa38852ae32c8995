# Lets Claude sign in without a fetch of its client ID metadata document. Apply it in an admin namespace:
#   kubectl -n scopeward apply -f deploy/clients/claude.yaml
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: claude
spec:
  clientId: https://claude.ai/oauth/mcp-oauth-client-metadata
  displayName: Claude
  grantTypes: [authorization_code, refresh_token, jwt_bearer]
  redirectUris:
    - https://claude.ai/api/mcp/auth_callback
