#!/usr/bin/env bash
# Rebuilds the module with the recorded compiler, and fails unless the bytes are those of pkg/sop.wasm.
# It exits with 2 if that compiler cannot be had, and with 1 on any other failure.
cd "$(dirname "$0")/.." || exit 1
node scripts/module-record.mjs check || exit 1

unset RUSTUP_TOOLCHAIN
export SOP_WASM_TOOLCHAIN=rustup
grep -q '"rustc-web"' pkg/sop.wasm.json && SOP_WASM_TOOLCHAIN=debian
# In a shell of its own, as the script exits if it can install no compiler.
if [[ $(source scripts/toolchain.sh >&2 && node scripts/module-record.mjs same-tools rustc) != true ]]; then
  echo "Nothing was compared: the compiler that pkg/sop.wasm.json records cannot be had here. Is rustup installed?" >&2
  exit 2
fi

rebuilt=$(mktemp -d)
trap 'rm -rf "$rebuilt"' EXIT
bash scripts/build-wasm.sh "$rebuilt" || exit 1
# The records hold the hashes, and show which tool differs.
diff pkg/sop.wasm.json "$rebuilt/sop.wasm.json" && cmp pkg/sop.wasm "$rebuilt/sop.wasm" || exit 1
echo "pkg/sop.wasm was rebuilt to the same bytes."
