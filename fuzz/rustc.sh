#!/usr/bin/env bash
# Cargo runs this in place of rustc. It gives libFuzzer's counters, assertions and overflow checks to the crates that
# parse and decide. In the arithmetic of ciphers and curves they would teach the fuzzer nothing and take most of its time.
case ${CARGO_PKG_NAME:-}/${CARGO_CRATE_NAME:-} in
  */build_script_*) ;;
  sop-*/* | sequoia-openpgp/* | buffered-reader/* | jiff/* | serde_json/*)
    set -- "$@" -Cdebug-assertions -Coverflow-checks -Cpasses=sancov-module \
      -Cllvm-args=-sanitizer-coverage-{level=4,inline-8bit-counters,pc-table,trace-compares}
    ;;
esac
exec "$@"
