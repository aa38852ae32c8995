#!/usr/bin/env bash
# Process 1 of the cluster's namespaces: starts every part of a one-node cluster, then waits. cluster.sh runs it.
set -euo pipefail
cd "$STATE"
NODE_IP=10.244.0.1 API_IP=10.96.0.1 DNS_IP=10.244.0.1

start() { "$@" >"logs/$1.log" 2>&1 & }
await() { for _ in {1..240}; do "$@" &>/dev/null && return; sleep 0.25; done; echo "gave up waiting for: $*"; exit 1; }

# Nothing that the parts write may touch the machine: they get their own /run, /var/lib, /var/log and cgroup tree.
isolate_files() {
  mount -t tmpfs tmpfs /run
  for dir in lib log; do mkdir -p "var/$dir" && mount --bind "var/$dir" "/var/$dir"; done
  local hierarchies; hierarchies=$(awk '$3 == "cgroup" || $3 == "cgroup2" { print $2, $3, $4 }' /proc/mounts)
  umount -R /sys
  mount -t sysfs sysfs /sys
  [[ $hierarchies == "/sys/fs/cgroup "* ]] || mount -t tmpfs tmpfs /sys/fs/cgroup
  while read -r path type options; do mkdir -p "$path" && mount -t "$type" -o "$options" "$type" "$path"; done <<<"$hierarchies"
  # The kubelet sets these for the whole kernel unless it reads the values that it wants.
  for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
    kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
    local fake_file; fake_file=$(mktemp -p /run)
    echo "${setting#*=}" >"$fake_file"
    mount --bind "$fake_file" "/proc/sys/${setting%=*}"
  done
  mount --make-rshared /
}

# No link leads out of this network namespace, so no packet can leave it.
make_network() {
  hostname node
  ip link set lo up
  ip link add cni0 type bridge
  ip addr add $NODE_IP/24 dev cni0
  ip link set cni0 up
  ip route add 10.96.0.0/16 dev cni0
  sysctl -qw net.ipv4.ip_forward=1 net.bridge.bridge-nf-call-iptables=1
  mkdir -p cni
  cat >cni/10-bridge.conflist <<EOF
{"cniVersion": "1.0.0", "name": "pods", "plugins": [{"type": "bridge", "bridge": "cni0", "hairpinMode": true,
  "ipam": {"type": "host-local", "subnet": "10.244.0.0/24", "routes": [{"dst": "0.0.0.0/0", "gw": "$NODE_IP"}]}}]}
EOF
}

make_credentials() {
  openssl req -x509 -newkey rsa:2048 -nodes -days 30 -subj /CN=kube-apiserver -keyout tls.key -out tls.crt \
    -addext "subjectAltName=DNS:kubernetes.default.svc,DNS:localhost,IP:127.0.0.1,IP:$API_IP,IP:$NODE_IP" 2>/dev/null
  openssl genrsa -out service-accounts.key 2048 2>/dev/null
  local token; token=$(openssl rand -hex 16)
  echo "$token,admin,admin,system:masters" >tokens.csv
  { kubectl config set-cluster local --server=https://127.0.0.1:6443 --certificate-authority=tls.crt --embed-certs
    kubectl config set-credentials admin --token="$token"
    kubectl config set-context local --cluster=local --user=admin
    kubectl config use-context local; } >/dev/null
}

start_control_plane() {
  start etcd --data-dir etcd --unsafe-no-fsync
  start kube-apiserver --etcd-servers=http://127.0.0.1:2379 --advertise-address=$NODE_IP \
    --service-cluster-ip-range=10.96.0.0/16 --tls-cert-file=tls.crt --tls-private-key-file=tls.key \
    --token-auth-file=tokens.csv --authorization-mode=RBAC --allow-privileged \
    --enable-admission-plugins=OwnerReferencesPermissionEnforcement --kubelet-preferred-address-types=InternalIP \
    --service-account-issuer=https://kubernetes.default.svc --service-account-key-file=service-accounts.key \
    --service-account-signing-key-file=service-accounts.key
  await kubectl get --raw /readyz
  start kube-controller-manager --kubeconfig="$KUBECONFIG" --leader-elect=false --secure-port=0 \
    --root-ca-file=tls.crt --service-account-private-key-file=service-accounts.key \
    --flex-volume-plugin-dir=/var/lib/flexvolume
  start kube-scheduler --kubeconfig="$KUBECONFIG" --leader-elect=false --secure-port=0
}

start_node() {
  cat >containerd.toml <<EOF
version = 3
imports = []
disabled_plugins = ["io.containerd.internal.v1.opt", "io.containerd.nri.v1.nri"]
[plugins.'io.containerd.cri.v1.images'.pinned_images]
sandbox = "localhost/pause:local"
[plugins.'io.containerd.cri.v1.runtime']
restrict_oom_score_adj = true
[plugins.'io.containerd.cri.v1.runtime'.cni]
bin_dirs = ["/usr/lib/cni"]
conf_dir = "$STATE/cni"
EOF
  start containerd --config containerd.toml
  await ctr version
  for image in "$CACHE"/images/*.tar; do ctr -n k8s.io images import "$image" >/dev/null; done
  # The locally built images also take the names that the chart asks for, so that it installs with no values.
  ctr -n k8s.io images tag localhost/postgres:local docker.io/library/postgres:18 >/dev/null
  ctr -n k8s.io images tag localhost/redis:local docker.io/library/redis:8 >/dev/null

  cat >kubelet.yaml <<EOF
apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
authentication: { anonymous: { enabled: true }, webhook: { enabled: false } }
authorization: { mode: AlwaysAllow }
cgroupDriver: cgroupfs
failCgroupV1: false
failSwapOn: false
oomScoreAdj: 0
clusterDNS: [$DNS_IP]
clusterDomain: cluster.local
resolvConf: ""
volumePluginDir: /var/lib/flexvolume
evictionHard: { nodefs.available: 0%, nodefs.inodesFree: 0%, imagefs.available: 0% }
imageGCHighThresholdPercent: 100
EOF
  start kubelet --config=kubelet.yaml --kubeconfig="$KUBECONFIG" --node-ip=$NODE_IP
  start kube-proxy --kubeconfig="$KUBECONFIG" --proxy-mode=iptables --cluster-cidr=10.244.0.0/24 \
    --conntrack-max-per-core=0 --oom-score-adj=0 --iptables-min-sync-period=0s
  printf '.:53 {\n bind %s\n errors\n kubernetes cluster.local {\n  kubeconfig %s\n }\n}\n' $DNS_IP "$KUBECONFIG" >Corefile
  start coredns -conf Corefile
  await kubectl wait --for=condition=Ready node/node --timeout=0
  start kube-router --kubeconfig="$KUBECONFIG" --hostname-override=node --service-cluster-ip-range=10.96.0.0/16 \
    --run-firewall --run-router=false --run-service-proxy=false --enable-cni=false
  await iptables -S KUBE-ROUTER-FORWARD
  await kubectl get serviceaccount default
}

# A default StorageClass with a stock of local volumes, on which fsGroup works as it does on a cloud disk.
make_volumes() {
  { echo '{apiVersion: storage.k8s.io/v1, kind: StorageClass, provisioner: kubernetes.io/no-provisioner,
      metadata: {name: local, annotations: {storageclass.kubernetes.io/is-default-class: "true"}}}'
    for n in {1..16}; do
      mkdir -p "/var/lib/volumes/$n"
      echo "---
{apiVersion: v1, kind: PersistentVolume, metadata: {name: local-$n}, spec: {storageClassName: local,
  capacity: {storage: 100Gi}, accessModes: [ReadWriteOnce], local: {path: /var/lib/volumes/$n},
  nodeAffinity: {required: {nodeSelectorTerms: [{matchExpressions: [{key: kubernetes.io/os, operator: Exists}]}]}}}}"
    done; } | sed '1i ---' | kubectl create -f - >/dev/null
}

isolate_files
make_network
make_credentials
start_control_plane
start_node
make_volumes
touch ready
wait
