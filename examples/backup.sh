#!/usr/bin/env bash
# Makes a signed and encrypted archive of a folder, or restores one.
#
#   backup.sh create  my.key photos photos.pgp
#   backup.sh restore my.key photos.pgp restored
set -euo pipefail

if [[ $# -ne 4 || ! $1 =~ ^(create|restore)$ ]]; then
  echo "usage: $0 create KEY FOLDER ARCHIVE | restore KEY ARCHIVE NEW_FOLDER" >&2
  exit 2
fi
action=$1 key=$2 from=$3 to=$4

work=$(mktemp -d -- "$to.partial-XXXXXX")
trap 'rm -rf -- "$work"' EXIT
sop extract-cert <"$key" >"$work/cert"

if [[ $action == create ]]; then
  tar -cf - -C "$from" . | sop encrypt --no-armor --sign-with="$key" -- "$work/cert" >"$work/archive"
  mv -- "$work/archive" "$to"
else
  # Not piped into tar: the plaintext is unchecked until `sop decrypt` has ended.
  sop decrypt --verify-with="$work/cert" --verifications-out="$work/signers" -- "$key" <"$from" >"$work/tar"
  # Anyone can encrypt to a certificate, and a missing signature does not change the exit code.
  if [[ ! -s $work/signers ]]; then
    echo "$from is not signed by $key" >&2
    exit 3
  fi
  mkdir -- "$to"
  tar -xf - -C "$to" <"$work/tar"
fi
