#!/usr/bin/env bash
# Every linter, on all code.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/toolchain.sh

biome ci --error-on-warnings
tsc --noEmit
tsc --project examples/extension
typedoc --emit none
node scripts/check-layers.mjs
node scripts/check-stand-ins.mjs
bash scripts/generated.sh check
cargo fmt --all --check
cargo clippy --locked --workspace --all-targets -- -D warnings
# Again as the module is built, for the code that only it has.
RUSTC_BOOTSTRAP=1 cargo clippy --locked -p sop-module --target wasm32-wasip1 -Zbuild-std=std,panic_abort -- -D warnings
