# Lets Codex sign in without a fetch of its client ID metadata document. Apply it in an admin namespace:
#   kubectl -n scopeward apply -f deploy/clients/codex.yaml
#
# Some releases of Codex, and any release where SCOPEWARD_ADVERTISE_ISS is false, have one client id for each MCP server:
# https://chatgpt.com/oauth/codex/<id>/client.json. The sign-in error shows it. For each of those, copy this file with
# another name, that clientId, and /<id> added to both redirectUris.
apiVersion: scopeward.dev/v1alpha1
kind: OAuthClient
metadata:
  name: codex
spec:
  clientId: https://chatgpt.com/oauth/codex/client.json
  displayName: Codex
  grantTypes: [authorization_code, refresh_token]
  redirectUris:
    - http://127.0.0.1/callback
    - http://localhost/callback
