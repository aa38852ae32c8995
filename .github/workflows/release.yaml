# CONTRIBUTING.md has the settings that this needs. The jobs that may publish run no code of the project's dependencies.
name: Release

on:
  push:
    tags: ["v*"]

permissions: {}

defaults:
  run:
    shell: bash

env:
  REGISTRY: ${{ vars.REGISTRY }}

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 5
    permissions:
      contents: read
    outputs:
      version: ${{ steps.check.outputs.version }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false

      - name: Check the tag, the record and the registry
        id: check
        run: |
          version=${GITHUB_REF_NAME#v}
          failed=0
          fail() { echo "::error::$1"; failed=1; }
          agree() { [ "$2" = "$version" ] || fail "The tag says $version, but $1 is $2."; }
          chart() { sed -n "s/^$1: *//p" charts/scopeward/Chart.yaml | tr -d "\"'"; }

          [[ $version =~ ^[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]] || fail "A tag is like v1.2.3 or v1.2.3-rc.1."
          agree "the version in package.json" "$(jq -r .version package.json)"
          agree "the chart's version" "$(chart version)"
          agree "the chart's appVersion" "$(chart appVersion)"
          [ -d "test/release/records/$version" ] || fail "test/release/records/$version is missing. Run: make record"
          [[ $REGISTRY =~ ^[a-z0-9.-]+(:[0-9]+)?(/[a-z0-9._-]+)+$ ]] ||
            fail "Set the repository variable REGISTRY to a host and a path in lower case, like registry.example.com/acme."
          echo "version=$version" >>"$GITHUB_OUTPUT"
          exit "$failed"

  test:
    needs: check
    permissions:
      contents: read
    uses: ./.github/workflows/test.yaml

  build:
    needs: check
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    permissions:
      contents: read
    env:
      VERSION: ${{ needs.check.outputs.version }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false

      - uses: actions/setup-node@v6
        with:
          node-version: 24
          package-manager-cache: false

      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          cache: false

      - uses: azure/setup-helm@v5
        with:
          version: v4.3.2

      # npm refuses provenance unless the package names the repository that it was built in.
      - name: Pack the npm package
        run: |
          mkdir "$RUNNER_TEMP/release"
          npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
          npm pack --pack-destination "$RUNNER_TEMP/release"

      - name: Build the image
        run: |
          image=$REGISTRY/scopeward:$VERSION
          make image "IMAGE=$image"
          test "$(docker run --rm "$image" --version)" = "$VERSION"
          docker save --output "$RUNNER_TEMP/release/image.tar" "$image"

      - name: Package the chart, with that image as its default
        run: |
          sed -i "s|^  repository: localhost/scopeward\$|  repository: $REGISTRY/scopeward|" charts/scopeward/values.yaml
          helm package charts/scopeward --destination "$RUNNER_TEMP/release/chart"
          helm template scopeward "$RUNNER_TEMP/release/chart/scopeward-$VERSION.tgz" --kube-version 1.30.0 |
            grep -F "image: \"$REGISTRY/scopeward:$VERSION\""

      - uses: actions/upload-artifact@v6
        with:
          name: release
          path: ${{ runner.temp }}/release
          if-no-files-found: error
          retention-days: 7

  publish-image-and-chart:
    needs: [check, test, build]
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    environment: release
    permissions:
      packages: write
    env:
      VERSION: ${{ needs.check.outputs.version }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: release

      - uses: azure/setup-helm@v5
        with:
          version: v4.3.2

      - name: Sign in to the registry
        env:
          USERNAME: ${{ vars.REGISTRY_USERNAME || github.actor }}
          PASSWORD: ${{ vars.REGISTRY_USERNAME == '' && github.token || secrets.REGISTRY_PASSWORD }}
        run: |
          docker login "${REGISTRY%%/*}" --username "$USERNAME" --password-stdin <<<"$PASSWORD"
          helm registry login "${REGISTRY%%/*}" --username "$USERNAME" --password-stdin <<<"$PASSWORD"

      - name: Push the image
        run: |
          docker load --input image.tar
          docker push "$REGISTRY/scopeward:$VERSION"

      # helm adds the chart's name and version, so at $REGISTRY itself the chart would replace the image.
      - name: Push the chart
        run: helm push "chart/scopeward-$VERSION.tgz" "oci://$REGISTRY/charts"

  # Last, since npm never takes a version twice.
  publish-package:
    needs: [check, publish-image-and-chart]
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    environment: release
    permissions:
      id-token: write
    env:
      VERSION: ${{ needs.check.outputs.version }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: release

      # Trusted publishing needs npm 11.5.1 or later.
      - uses: actions/setup-node@v6
        with:
          node-version: 24
          package-manager-cache: false

      - name: Publish with provenance
        env:
          # For the first release only: a package must exist before it can have a trusted publisher.
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          if [ -n "$NPM_TOKEN" ]; then
            registry=$(npm config get registry)
            echo "${registry#*:}:_authToken=\${NPM_TOKEN}" >>~/.npmrc
          fi
          tag=latest
          [[ $VERSION != *-* ]] || tag=next
          npm publish "./scopeward-$VERSION.tgz" --provenance --access public --tag "$tag" --ignore-scripts
