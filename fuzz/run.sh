#!/usr/bin/env bash
# Usage: run.sh [SECONDS [TARGET...]]. Fuzzes each target for that long: all of them, for ten minutes, unless told.
# SOP_FUZZ_JOBS says how many run at a time, and is 2 unless set.
# It needs a C++ compiler for libFuzzer, and RNP and GnuPG for seeds.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/toolchain.sh
seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || targets=(verify decrypt encrypt inspect edit input keybox librepgp dates session_keys request mail)
work=$sop_cache/fuzz
export SOP_FUZZ_FOLDER=$work
sop() { node pkg/cli.cjs "$@"; }

# The targets that drive operations make their own seeds.
seed() {
  local corpus=$work/corpus/$1 key=$work/key.asc
  mkdir -p "$corpus"
  case $1 in
    input)
      [[ -s $key ]] || sop generate-key Fuzz >"$key"
      printf -- '- a line\nFrom here\n' | sop inline-sign --as=clearsigned "$key" >"$corpus/cleartext"
      echo data | sop sign "$key" >"$corpus/armor"
      sop dearmor <"$corpus/armor" | tee "$corpus/binary" | base64 >"$corpus/base64"
      sed 's/^/> /; s/$/\r/' "$corpus/armor" >"$corpus/quoted"
      iconv -t UTF-16 "$corpus/armor" >"$corpus/wide"
      node -p 'JSON.stringify({ signature: fs.readFileSync(0, "utf8") })' <"$corpus/armor" >"$corpus/json"
      ;;
    keybox)
      sop generate-key Fuzz | sop extract-cert | gpg --homedir "$work" --no-autostart --quiet --import 2>/dev/null || true
      cp "$work/pubring.kbx" "$corpus/gnupg"
      ;;
    librepgp)
      for mode in ocb eax; do
        rnp --homedir "$work" -c --password fuzz --aead="$mode" --aead-chunk-bits=0 -z 0 <fuzz/targets/dates.rs >"$work/message"
        sop decrypt --with-password <(echo fuzz) --session-key-out @FD:3 <"$work/message" 3>"$work/session" >/dev/null
        { echo "$(<"$work/session")"; cat "$work/message"; } >"$corpus/$mode"
      done
      ;;
    mail)
      node fuzz/mail-seeds.mjs "$corpus"
      printf '"%s"\n' Content-Type: Content-Transfer-Encoding: multipart/{signed,encrypted,mixed} boundary= 'boundary*0=' \
        protocol= base64 quoted-printable binary Bcc: Subject: '=3D' '\x0d\x0a' '\x0d\x0a--' >"$work/mail.dict"
      ;;
    dates) printf 2024-03-01T09:30:00.5+01:30 >"$corpus/date" ;;
    session_keys) printf '9:%064d\n' 7 >"$corpus/key" ;;
    request)
      echo '{"settings":{"now":{"$date":1},"allow":[],"knownNotations":[],"limits":{"memory":1},"collected":true},
        "operation":{"rearmor":{"data":{"fd":4,"label":"x"},"armor":true,"armorHeaders":[]}}}' >"$corpus/request"
      grep -oP '\w+(?=\??:)|(?<=["'\''])[\w-]+(?=["'\''])' src/generated/protocol.ts | sort -u | sed 's/.*/"\\"&\\""/' >"$work/request.dict"
      ;;
  esac
}

fuzz() {
  local log=$work/$1.log
  local options=(-max_total_time="$seconds" -artifact_prefix="$work/$1-")
  case $1 in
    # There is room for a packet of 64 KiB, and time for the dearest password derivation that no limit stops.
    verify | decrypt | encrypt | inspect | edit) options+=(-max_len=100000 -timeout=30 -entropic_scale_per_exec_time=1) ;;
    *) options+=(-max_len=8192 -timeout=10) ;;
  esac
  [[ ! -f $work/$1.dict ]] || options+=(-dict="$work/$1.dict")
  if "$work/target/release/$1" "${options[@]}" "$work/corpus/$1" >"$log" 2>&1; then
    echo "$1: $(tail -n 1 "$log")"
  else
    printf '%s: FAILED, see %s\n%s\n' "$1" "$log" "$(grep -aE -A 2 'panicked|ERROR|Test unit written' "$log" | cut -c -500)"
    return 1
  fi
}

# The parsers hold no unsafe code, so a sanitizer would only slow them.
CARGO_PROFILE_RELEASE_LTO=false CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_PANIC=unwind \
  CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 RUSTC_WRAPPER=$PWD/fuzz/rustc.sh \
  cargo build --release -p sop-fuzz --target-dir "$work/target" "${targets[@]/#/--bin=}"
for target in "${targets[@]}"; do seed "$target"; done

export -f fuzz
export work seconds
printf '%s\n' "${targets[@]}" | xargs -P "${SOP_FUZZ_JOBS:-2}" -n 1 bash -c 'fuzz "$1"' fuzz
