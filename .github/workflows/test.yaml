name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    env:
      CI: "true"
      # The local cluster does not hand cgroup v2's controllers on to its kubelet, and the runner has no cgroup v1.
      E2E_CLUSTER: k3s
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false

      # The oldest that a contributor may have. It only fetches pnpm, and the install brings the project's own.
      - uses: actions/setup-node@v6
        with:
          node-version: 20
          package-manager-cache: false

      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          cache: false

      # No restore-keys: build.sh keeps any program that it finds, whatever its version.
      - uses: actions/cache@v5
        with:
          path: ~/.cache/scopeward-cluster
          key: cluster-${{ runner.os }}-${{ runner.arch }}-${{ hashFiles('test/cluster/build.sh') }}

      # Before sudo, so that what is cached belongs to the runner.
      - name: Build etcd, kube-apiserver, kubectl and helm
        run: test/cluster/build.sh api

      # As root the scripts install the packages that they lack. sudo would reset PATH and HOME.
      - name: Run the tests
        run: sudo --preserve-env=CI,E2E_CLUSTER env "PATH=$PATH" "HOME=$HOME" .ci/run
