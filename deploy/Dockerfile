# One image for the operator, the auth server and the sidecar. `make image` builds it, after the bundle and the launcher.
ARG BASE_IMAGE=node:24-slim
FROM ${BASE_IMAGE}

USER 0
# For `isolation: Redirect`. A base image that is not Debian's must bring nft itself.
RUN command -v nft || (apt-get update && apt-get install --yes --no-install-recommends nftables && rm -rf /var/lib/apt/lists/*)
COPY LICENSE cli/dist/NOTICES cli/dist/*.js cli/dist/package.json /app/
# For stdio servers. It is static, since an init container copies it into other images' containers.
ARG TARGETARCH
COPY launcher/dist/${TARGETARCH}/scopeward-launcher /app/
COPY launcher/NOTICES /app/NOTICES-launcher
RUN chmod -R a=rX /app && chmod a=rx /app/scopeward-launcher

ENV NODE_ENV=production
# Any other UID will do, and nothing is written. It is a number so that runAsNonRoot can verify it.
USER 65532:65532
ENTRYPOINT ["node", "--v8-pool-size=1", "--min-semi-space-size=2", "/app/scopeward.js"]
