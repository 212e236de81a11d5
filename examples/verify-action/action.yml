name: Verify signed checksums
description: Checks the OpenPGP signature of a checksum file, and then checks files against that file.
inputs:
  checksums:
    description: The path of the checksum file, in the format that sha256sum or sha512sum writes.
    required: true
  signature:
    description: The path of its detached signature. Leave it out if the signature is inside the checksum file.
  certificate:
    description: The path of a file that holds the certificates of the signers whom you trust.
    required: true
  files:
    description: The files to check, one on each line, named as the checksum file names them.
    required: true
  directory:
    description: The folder that holds those files.
    default: .
outputs:
  signers:
    description: The fingerprints of the certificates that made a good signature, separated by spaces.
runs:
  using: node24
  main: dist/index.mjs
