# The MCP project's time server, a stdio program from PyPI. It meets the restricted Pod Security Standard.
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: time
spec:
  displayName: Time
  upstream:
    transport: Stdio
    command: [uvx, mcp-server-time==2026.10.19, --local-timezone=UTC]
    # This server keeps no state, so one person's sessions can share a process.
    processPer: Subject
    maxProcesses: 16
  scopes:
    - name: time:read
      description: Tell and convert times
      tools: [get_current_time, convert_time]
---
apiVersion: scopeward.dev/v1alpha1
kind: ScopePolicy
metadata:
  name: time
spec:
  targetRefs:
    - name: time
  grants:
    - scopes: [time:read]
      subjects:
        - { kind: Group, name: staff }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: time
spec:
  selector:
    matchLabels: { app: time }
  template:
    metadata:
      labels:
        app: time
        scopeward.dev/server: time
    spec:
      # The process can read whatever its container can.
      automountServiceAccountToken: false
      containers:
        - name: server
          image: ghcr.io/astral-sh/uv:python3.12-trixie-slim
          env:
            # uvx downloads into $HOME/.cache and $HOME/.local, so under a read-only root HOME must be a volume.
            - { name: HOME, value: /tmp }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
          resources:
            requests: { cpu: 10m, memory: 256Mi }
            # All of the processes share this limit. Raise it with maxProcesses.
            limits: { memory: 2Gi }
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
      volumes:
        - { name: tmp, emptyDir: {} }
