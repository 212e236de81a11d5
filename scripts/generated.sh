#!/usr/bin/env bash
# Runs generated.mjs with the one tool that nothing else needs.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/toolchain.sh

sop_cargo_install cargo-cyclonedx cargo-cyclonedx 0.5.10 cyclonedx
node scripts/generated.mjs "$@"
