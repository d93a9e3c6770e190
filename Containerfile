# vlynq with its finished tools, for systems that cannot run them: see docs/setup.md.
#
#   docker build -f Containerfile -t vlynq .

FROM node:20-bookworm AS tarballs
WORKDIR /src
COPY . .
# A bundle that lies in build/ already saves building one.
RUN set -e; \
    version=$(node -p 'require("./package.json").version'); \
    bundle=build/vlynq-linux-$(node -p process.arch)-$version.tgz; \
    mkdir /out; \
    npm ci; \
    npm pack --pack-destination /out; \
    test -f "$bundle" || npm run bundle; \
    cp "$bundle" /out

FROM node:20-bookworm-slim
COPY --from=tarballs /out /opt/vlynq
RUN set -e; \
    npm install --global /opt/vlynq/*.tgz; \
    ln -s "$(npm root --global)/vlynq-linux-$(node -p process.arch)" /opt/vlynq/bundle
# A project's own copy of vlynq then uses these tools too.
ENV VLYNQ_BUNDLE=/opt/vlynq/bundle
USER node
WORKDIR /project
# This fails if the bundle was made from other sources.
RUN vlynq setup --toolchain --gdb
CMD ["bash"]
