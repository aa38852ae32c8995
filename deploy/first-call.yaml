# Gets a token as the example's client, and calls the example's server. Apply it in their namespace.
apiVersion: batch/v1
kind: Job
metadata:
  name: first-call
spec:
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: call
          image: node:24-slim
          command: [node, --input-type=module, --eval]
          args:
            - |
              const { client_id, client_secret, token_endpoint, NAMESPACE } = process.env;
              const resource = `http://everything-scopeward.${NAMESPACE}.svc/mcp`;
              const form = new URLSearchParams({ grant_type: "client_credentials", client_id, client_secret, resource });
              const { access_token, scope } = await (await fetch(token_endpoint, { method: "POST", body: form })).json();
              const params = { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: { name: "first-call", version: "1" } };
              async function greet(more) {
                const headers = { "content-type": "application/json", accept: "application/json, text/event-stream", ...more };
                const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "initialize", params });
                return (await fetch(resource, { method: "POST", headers, body })).status;
              }
              console.log("With no token:", await greet({}));
              console.log(`With a token for ${scope}:`, await greet({ authorization: `Bearer ${access_token}` }));
          envFrom:
            - secretRef: { name: reporter-oauth }
          env:
            - name: NAMESPACE
              valueFrom: { fieldRef: { fieldPath: metadata.namespace } }
            # Only a trial's issuer needs this.
            - { name: NODE_EXTRA_CA_CERTS, value: /oauth/ca.crt }
          volumeMounts:
            - { name: oauth, mountPath: /oauth, readOnly: true }
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
      volumes:
        - name: oauth
          secret: { secretName: reporter-oauth }
