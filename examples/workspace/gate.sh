#!/bin/sh
# Fails if the working tree breaks something that the commit given as the argument did not. Run it in this folder.
set -eu
before=$(mktemp -d)
trap 'rm -rf "$before"' EXIT
git archive --output "$before/tree.tar" "$(git merge-base "$1" HEAD)"
tar -xf "$before/tree.tar" -C "$before"
whywire diff "$before/plugins" plugins --target "$before/platform" --to-target platform --format markdown
