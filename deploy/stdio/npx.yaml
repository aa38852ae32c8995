# The MCP project's filesystem server, a stdio program from npm. It meets the restricted Pod Security Standard.
apiVersion: scopeward.dev/v1alpha1
kind: MCPToolServer
metadata:
  name: files
spec:
  displayName: Files
  upstream:
    transport: Stdio
    command: [npx, --yes, "@modelcontextprotocol/server-filesystem@2026.8.31", /data]
    maxProcesses: 8
    # This server would let a client's roots replace /data.
    hideRoots: true
  scopes:
    - name: files:read
      description: Read the shared files
      tools: [read_text_file, list_directory, list_allowed_directories]
    - name: files:write
      description: Change the shared files
      implies: [files:read]
      tools: [write_file, edit_file, create_directory, move_file]
---
apiVersion: scopeward.dev/v1alpha1
kind: ScopePolicy
metadata:
  name: files
spec:
  targetRefs:
    - name: files
  grants:
    - scopes: [files:read]
      subjects:
        - { kind: Group, name: staff }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: files
spec:
  selector:
    matchLabels: { app: files }
  template:
    metadata:
      labels:
        app: files
        scopeward.dev/server: files
    spec:
      # The process can read whatever its container can.
      automountServiceAccountToken: false
      containers:
        - name: server
          image: node:24-slim
          env:
            # npx downloads into $HOME/.npm, so under a read-only root HOME must be a volume.
            - { name: HOME, value: /tmp }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: data, mountPath: /data }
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
        - { name: data, emptyDir: {} }
