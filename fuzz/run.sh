#!/usr/bin/env bash
# Usage: run.sh [SECONDS [TARGET...]]. Fuzzes each target for that long: all of them, for ten minutes, unless told.
# It needs a C++ compiler for libFuzzer, and RNP for a seed.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/toolchain.sh
sop_cargo_install cargo-fuzz cargo-fuzz 0.13.2
seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || targets=(input librepgp dates session_keys request)
work=$sop_cache/fuzz
sop() { node pkg/cli.cjs "$@"; }

seed() {
  local corpus=$work/corpus/$1 key=$work/key.asc
  mkdir -p "$corpus"
  [[ -s $key ]] || sop generate-key Fuzz >"$key"
  case $1 in
    input)
      printf -- '- a line\nFrom here\n' | sop inline-sign --as=clearsigned "$key" >"$corpus/cleartext"
      echo data | sop sign "$key" >"$corpus/armor"
      sop dearmor <"$corpus/armor" | tee "$corpus/binary" | base64 >"$corpus/base64"
      sed 's/^/> /; s/$/\r/' "$corpus/armor" >"$corpus/quoted"
      iconv -t UTF-16 "$corpus/armor" >"$corpus/wide"
      node -p 'JSON.stringify({ signature: fs.readFileSync(0, "utf8") })' <"$corpus/armor" >"$corpus/json"
      ;;
    librepgp)
      for mode in ocb eax; do
        rnp --homedir "$work" -c --password fuzz --aead="$mode" --aead-chunk-bits=0 -z 0 <fuzz/targets/dates.rs >"$work/message"
        sop decrypt --with-password <(echo fuzz) --session-key-out @FD:3 <"$work/message" 3>"$work/session" >/dev/null
        { echo "$(<"$work/session")"; cat "$work/message"; } >"$corpus/$mode"
      done
      ;;
    dates) printf 2024-03-01T09:30:00.5+01:30 >"$corpus/date" ;;
    session_keys) printf '9:%064d\n' 7 >"$corpus/key" ;;
    request)
      echo '{"settings":{"now":{"$date":1},"allow":[],"limits":{"memory":1},"collected":true},
        "operation":{"rearmor":{"data":{"fd":4,"label":"x"},"armor":true}}}' >"$corpus/request"
      grep -oP '\w+(?=\??:)|(?<=["'\''])[\w-]+(?=["'\''])' src/generated/protocol.ts | sort -u | sed 's/.*/"\\"&\\""/' >"$work/request.dict"
      ;;
  esac
}

# The parsers hold no unsafe code, so a sanitizer would only slow them. Overflow checks and assertions are on.
export CARGO_PROFILE_RELEASE_LTO=false CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_PANIC=unwind
for target in "${targets[@]}"; do
  seed "$target"
  options=(-max_total_time="$seconds" -max_len=8192 -timeout=10 -artifact_prefix="$work/$target-")
  [[ ! -f $work/$target.dict ]] || options+=(-dict="$work/$target.dict")
  cargo fuzz run --sanitizer none --target-dir "$work/target" "$target" "$work/corpus/$target" -- "${options[@]}"
done
