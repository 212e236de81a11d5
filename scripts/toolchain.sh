#!/usr/bin/env bash
# Installs a Rust compiler for the module, if there is none, and puts it on PATH. Source it, or run it with a command.
#
# It takes the first of these that can be had: from rustup, the version that pkg/sop.wasm was built with; rustup's
# default; Debian 12's packages. SOP_WASM_TOOLCHAIN=rustup or =debian forces a source, and RUSTUP_TOOLCHAIN a version.

sop_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
sop_cache=${SOP_WASM_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/sop-wasm}
# Cargo knows a crate by its relative path and its files' dates, so it would take one checkout's build for another's.
sop_builds=$sop_cache/builds/$(basename "$sop_root")-$(cksum <<<"$sop_root" | cut -d ' ' -f 1)
sop_debian_packages=(
  rustc-web cargo-web rust-web-src rust-web-llvm rust-web-clippy rustfmt-web wasi-libc lld-22 libclang-rt-22-dev-wasm32
)

sop_as_root() {
  if [[ $(id -u) == 0 ]]; then "$@"; else sudo "$@"; fi
}

sop_apt_install() {
  dpkg -s "$@" >/dev/null 2>&1 && return
  sop_as_root apt-get update -qq &&
    sop_as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@"
}

sop_add_to_rustup() {
  rustup --quiet target add wasm32-wasip1 && rustup --quiet component add rust-src clippy rustfmt
}

sop_use_rustup() {
  command -v rustup >/dev/null || return
  local named=${RUSTUP_TOOLCHAIN:-} recorded
  recorded=$(sed -n 's/.*"rustc": "rustc \([^ ]*\) .*/\1/p' "$sop_root/pkg/sop.wasm.json")
  export RUSTUP_TOOLCHAIN=${named:-$recorded}
  { rustup which rustc >/dev/null 2>&1 || rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update; } &&
    sop_add_to_rustup && return
  echo "rustup cannot get Rust $RUSTUP_TOOLCHAIN${named:+, which RUSTUP_TOOLCHAIN names}." >&2
  [[ -z $named ]] || exit 1
  unset RUSTUP_TOOLCHAIN
  echo "Trying its default compiler." >&2
  sop_add_to_rustup
}

sop_use_debian() {
  sop_apt_install "${sop_debian_packages[@]}" || return
  # Links to these tools alone, so that Debian's other programs do not move ahead of the user's.
  mkdir -p "$sop_cache/debian"
  dpkg -L rustc-web cargo-web rust-web-clippy rustfmt-web | grep '^/usr/bin/.' | xargs ln -sf -t "$sop_cache/debian"
  PATH=$sop_cache/debian:$PATH

  # Debian ships no WASI target for this compiler. We build its standard library, and lend it these three files.
  local startup file
  startup=$(rustc --print sysroot)/lib/rustlib/wasm32-wasip1/lib/self-contained
  for file in crt1-command.o crt1-reactor.o libc.a; do
    local original
    original=$(dpkg -L wasi-libc | grep -m1 "/$file\$")
    cmp -s "$original" "$startup/$file" || sop_as_root install -D -m 644 "$original" "$startup/$file" || return
  done
}

# CRATE EXECUTABLE VERSION [SUBCOMMAND], the last for a tool that tells its version only after one.
# Unoptimised, as they install in a fraction of the time and run for seconds.
sop_cargo_install() {
  [[ $("$2" "${@:4}" --version 2>/dev/null) == *" $3" ]] ||
    cargo install --debug --force --root "$sop_cache/tools" "$1" --bin "$2" --version "$3"
}

# Only a release build of the module needs these.
sop_install_packers() {
  sop_cargo_install wasm-pack wasm-pack 0.15.1 && sop_cargo_install wasm-bindgen-cli wasm-bindgen \
    "$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' "$sop_root/Cargo.lock")"
}

sop_set_up() {
  case ${SOP_WASM_TOOLCHAIN:-} in
    rustup) sop_use_rustup ;;
    debian) sop_use_debian ;;
    *) sop_use_rustup || sop_use_debian ;;
  esac || return
  export PATH=$sop_root/node_modules/.bin:$sop_cache/tools/bin:$PATH
  export CARGO_TARGET_DIR=$sop_builds/native SOP_WASM_BUILDS=$sop_builds
}

sop_set_up || exit
if [[ ${BASH_SOURCE[0]} == "$0" ]]; then exec "$@"; fi
