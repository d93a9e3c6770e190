name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  tarballs:
    runs-on: ubuntu-24.04
    container:
      image: node:20-bookworm
      # For the Debian roots and for user-mode emulation.
      options: --privileged
    timeout-minutes: 180
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - run: npm run bundle
      - run: npm run bundle:prove
      - run: npm run bundle:test
      - run: npm run bundle -- --arch arm64
      - run: npm run bundle:test -- --arch arm64
      - run: npm run bundle:sources
      - run: npm run bundle:sources -- --arch arm64
      - uses: actions/upload-artifact@v4
        with:
          name: tarballs
          path: |
            build/vlynq-*.tgz
            build/vlynq-*-sources.tar

  draft:
    needs: tarballs
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: tarballs
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" vlynq-*
        env:
          GH_TOKEN: ${{ github.token }}
