#!/usr/bin/env bash
# Rebuilds the module with the recorded tools, and fails unless the bytes are those of pkg/sop.wasm.
# It exits with 2 if those tools cannot be had, and with 1 on any other failure.
cd "$(dirname "$0")/.." || exit 1
node scripts/module-record.mjs check || exit 1

unset RUSTUP_TOOLCHAIN
export SOP_WASM_TOOLCHAIN=rustup
grep -q '"rustc-web"' pkg/sop.wasm.json && SOP_WASM_TOOLCHAIN=debian
# In a shell of its own, as the script exits if it can install no compiler.
if [[ $(source scripts/toolchain.sh >&2 && sop_install_packers >&2 && node scripts/module-record.mjs same-tools) != true ]]; then
  echo "Nothing was compared: the tools that pkg/sop.wasm.json records cannot be had on this machine." >&2
  exit 2
fi

rebuilt=$(mktemp -d)
trap 'rm -rf "$rebuilt"' EXIT
bash scripts/build-wasm.sh "$rebuilt" && cmp "$rebuilt/sop.wasm" pkg/sop.wasm || exit 1
echo "pkg/sop.wasm was rebuilt to the same bytes."
