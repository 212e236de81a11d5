#!/usr/bin/env bash
# Builds the module into pkg/, or into the folder given, and records beside it what it was made from.
# With --no-opt after the folder, it stops before wasm-opt, which is where the checks in test/audit take over.
# With --dev, it makes the development build, which takes seconds, and is several times larger and slower.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$(realpath -m "${1:-pkg}")
source scripts/toolchain.sh
[[ -x node_modules/.bin/wasm-opt ]] || { echo "run npm ci first: wasm-opt comes from it" >&2; exit 1; }
node scripts/check-stand-ins.mjs

flags=(
  -Ctarget-feature=+simd128
  # A panic that printed would make nearly every function one that can suspend, and put paths in the module.
  -Zunstable-options -Cpanic=immediate-abort -Zlocation-detail=none
  # Smaller, and no dependency can put a secret in a message by way of {:?}.
  -Zfmt-debug=none
  # Asyncify is told by name which functions never suspend, so no name may stand for two. wasm-opt merges them later.
  -Zmerge-functions=disabled
)
# RUSTC_BOOTSTRAP lets a stable compiler rebuild its standard library with those flags.
export RUSTC_BOOTSTRAP=1 CARGO_TARGET_WASM32_WASIP1_RUSTFLAGS="${flags[*]}"
export CARGO_TARGET_DIR=$sop_builds/wasm
unset RUSTFLAGS CARGO_ENCODED_RUSTFLAGS
# WebAssembly cannot multiply to 128 bits, so RSA is faster on 32-bit limbs. The same switch would slow AES.
narrow_limbs='profile.release.package."crypto-bigint@0.7".rustflags=["--cfg=cpubits=\"32\""]'

cargo_options=(
  --locked --target wasm32-wasip1 -Zbuild-std=std,panic_abort -Zbuild-std-features=optimize_for_size
  -Zprofile-rustflags --config "$narrow_limbs"
)

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if [[ ${2:-} == --dev ]]; then
  record=$(node scripts/module-record.mjs describe rustc wasm-opt)
  cargo build -p sop-module --profile quick "${cargo_options[@]}"
  wasm-opt "$CARGO_TARGET_DIR/wasm32-wasip1/quick/sop_module.wasm" -o "$scratch/sop_module_bg.wasm" --debuginfo \
    --remove-exports='__wbindgen*' --remove-unused-module-elements --asyncify \
    --pass-arg=asyncify-imports@wasi_snapshot_preview1.fd_read,wasi_snapshot_preview1.fd_write
else
  sop_install_packers
  record=$(node scripts/module-record.mjs describe)
  # The JavaScript that wasm-bindgen writes is not used.
  wasm-pack build --mode no-install --no-pack --no-gitignore --no-typescript --target web --out-dir "$scratch" "${@:2}" \
    rust/module -- "${cargo_options[@]}"
fi
install -D -m 644 "$scratch/sop_module_bg.wasm" "$out/sop.wasm"
node scripts/module-record.mjs write "$out" "$record"
