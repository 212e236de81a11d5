# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_sop_global_optspecs
    string join \n debug allow= limit= h/help
end

function __fish_sop_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_sop_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_sop_using_subcommand
    set -l cmd (__fish_sop_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c sop -n "__fish_sop_needs_command" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_needs_command" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_needs_command" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_needs_command" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_needs_command" -f -a "version" -d 'Print the version'
complete -c sop -n "__fish_sop_needs_command" -f -a "list-profiles" -d 'List the profiles of a subcommand'
complete -c sop -n "__fish_sop_needs_command" -f -a "generate-key" -d 'Make a secret key'
complete -c sop -n "__fish_sop_needs_command" -f -a "change-key-password" -d 'Change or remove the password of the keys on standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "revoke-key" -d 'Revoke the keys on standard input, and write their certificates'
complete -c sop -n "__fish_sop_needs_command" -f -a "extract-cert" -d 'Write the certificates (public keys) of the keys on standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "update-key" -d 'Bring the keys on standard input up to date'
complete -c sop -n "__fish_sop_needs_command" -f -a "merge-certs" -d 'Update the certificates on standard input from other copies'
complete -c sop -n "__fish_sop_needs_command" -f -a "certify-userid" -d 'Certify User IDs on the certificates on standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "validate-userid" -d 'Check that an authority has certified a User ID on each certificate on standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "sign" -d 'Make detached signatures over standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "verify" -d 'Check detached signatures over standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "encrypt" -d 'Encrypt standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "decrypt" -d 'Decrypt standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "inline-detach" -d 'Split the signed message on standard input into data and signatures, checking nothing'
complete -c sop -n "__fish_sop_needs_command" -f -a "inline-verify" -d 'Check the signed message on standard input, and only then write its data'
complete -c sop -n "__fish_sop_needs_command" -f -a "inline-sign" -d 'Make a signed message of standard input'
complete -c sop -n "__fish_sop_needs_command" -f -a "armor" -d 'Turn the OpenPGP data on standard input into text'
complete -c sop -n "__fish_sop_needs_command" -f -a "dearmor" -d 'Turn the OpenPGP data on standard input into binary'
complete -c sop -n "__fish_sop_needs_command" -f -a "edit-key" -d 'Change the expiry, User IDs or subkeys of the keys on standard input (our extension)'
complete -c sop -n "__fish_sop_needs_command" -f -a "inspect" -d 'Describe keys, certificates, revocations or messages (our extension)'
complete -c sop -n "__fish_sop_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c sop -n "__fish_sop_using_subcommand version" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand version" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand version" -l backend -d 'Print the version of the OpenPGP toolkit'
complete -c sop -n "__fish_sop_using_subcommand version" -l extended -d 'Print several lines of detail, for a bug report'
complete -c sop -n "__fish_sop_using_subcommand version" -l sop-spec -d 'Print which SOP draft is implemented'
complete -c sop -n "__fish_sop_using_subcommand version" -l sopv -d 'Print the version of the verification-only subset'
complete -c sop -n "__fish_sop_using_subcommand version" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand version" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand list-profiles" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand list-profiles" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand list-profiles" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand list-profiles" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand generate-key" -l with-key-password -d 'Lock the key with the password in this file' -r -F
complete -c sop -n "__fish_sop_using_subcommand generate-key" -l profile -d 'The kind of key; see list-profiles' -r
complete -c sop -n "__fish_sop_using_subcommand generate-key" -l algorithm -d 'The algorithm, in place of the profile\'s own (our extension)' -r -f -a "rsa2048\t''
rsa3072\t''
rsa4096\t''
nistp256\t''
nistp384\t''
nistp521\t''
ed25519\t''
ed448\t''"
complete -c sop -n "__fish_sop_using_subcommand generate-key" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand generate-key" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand generate-key" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand generate-key" -l signing-only -d 'Leave out the encryption subkey'
complete -c sop -n "__fish_sop_using_subcommand generate-key" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand generate-key" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand change-key-password" -l new-key-password -d 'A file that holds the new password; without it, the keys come out unlocked' -r -F
complete -c sop -n "__fish_sop_using_subcommand change-key-password" -l old-key-password -d 'A file that holds a password to try' -r -F
complete -c sop -n "__fish_sop_using_subcommand change-key-password" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand change-key-password" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand change-key-password" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand change-key-password" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand change-key-password" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -l with-key-password -d 'A file that holds a password to try on locked keys' -r -F
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -l reason -d 'The reason; superseded and retired leave earlier signatures good (our extension)' -r -f -a "unspecified\t''
compromised\t''
superseded\t''
retired\t''"
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -l message -d 'An explanation in your own words (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -l standalone -d 'Write only the revocation, to be kept for later (our extension)'
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand revoke-key" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand extract-cert" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand extract-cert" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand extract-cert" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand extract-cert" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand extract-cert" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand update-key" -l with-key-password -d 'A file that holds a password to try on locked keys' -r -F
complete -c sop -n "__fish_sop_using_subcommand update-key" -l merge-certs -d 'Merge in the updates from the certificates in this file' -r -F
complete -c sop -n "__fish_sop_using_subcommand update-key" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand update-key" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand update-key" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand update-key" -l signing-only -d 'Add no encryption subkey'
complete -c sop -n "__fish_sop_using_subcommand update-key" -l revoke-deprecated-keys -d 'Accepted for the draft\'s sake; it has no effect here'
complete -c sop -n "__fish_sop_using_subcommand update-key" -l no-added-capabilities -d 'Add no capability that a key never had'
complete -c sop -n "__fish_sop_using_subcommand update-key" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand update-key" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand merge-certs" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand merge-certs" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand merge-certs" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand merge-certs" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand merge-certs" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand certify-userid" -l userid -d 'A User ID to certify' -r
complete -c sop -n "__fish_sop_using_subcommand certify-userid" -l with-key-password -d 'A file that holds a password to try on locked keys' -r -F
complete -c sop -n "__fish_sop_using_subcommand certify-userid" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand certify-userid" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand certify-userid" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand certify-userid" -l no-require-self-sig -d 'Certify it even if a certificate does not claim it'
complete -c sop -n "__fish_sop_using_subcommand certify-userid" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand certify-userid" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand validate-userid" -l validate-at -d 'Check validity as of this date [default: now]' -r
complete -c sop -n "__fish_sop_using_subcommand validate-userid" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand validate-userid" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand validate-userid" -l addr-spec-only -d 'Compare only the e-mail address'
complete -c sop -n "__fish_sop_using_subcommand validate-userid" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand validate-userid" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand sign" -l as -d 'Sign the exact bytes, or text whose line ends may change' -r -f -a "binary\t''
text\t''"
complete -c sop -n "__fish_sop_using_subcommand sign" -l micalg-out -d 'Write PGP/MIME\'s micalg parameter to this new file' -r -F
complete -c sop -n "__fish_sop_using_subcommand sign" -l with-key-password -d 'A file that holds a password to try on locked keys' -r -F
complete -c sop -n "__fish_sop_using_subcommand sign" -l subkey -d 'Use the subkey with this fingerprint, and no other key of its certificate (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand sign" -l hash -d 'Sign with sha256, sha384 or sha512 (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand sign" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand sign" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand sign" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand sign" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand sign" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand verify" -l not-before -d 'Ignore signatures made before this date' -r
complete -c sop -n "__fish_sop_using_subcommand verify" -l not-after -d 'Ignore signatures made after this date [default: now]' -r
complete -c sop -n "__fish_sop_using_subcommand verify" -l known-notation -d 'Let a signature count although it has a critical notation of this name, which you then must check yourself (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand verify" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand verify" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand verify" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand verify" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l as -d 'Mark the data as bytes, or as UTF-8 text' -r -f -a "binary\t''
text\t''"
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l with-password -d 'A file that holds a password that is to open the message' -r -F
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l sign-with -d 'Sign inside the encryption with the keys in this file' -r -F
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l with-key-password -d 'A file that holds a password to try on locked keys' -r -F
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l profile -d 'The message\'s format; see list-profiles' -r
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l session-key-out -d 'Write the session key to this new file' -r -F
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l for -d 'Use only the keys that are meant for this purpose' -r -f -a "storage\t''
communications\t''
any\t''"
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l subkey -d 'Use the subkey with this fingerprint, and no other key of its certificate (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l hash -d 'Sign with sha256, sha384 or sha512 (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l cipher -d 'The cipher, such as aes128, whatever the certificates ask for (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l compress -d 'Compress with zip, zlib or bzip2 (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l crlf -d 'With --as=text, store each line end as CRLF. Without this, GnuPG calls a signature over text with LF line ends BAD (our extension)'
complete -c sop -n "__fish_sop_using_subcommand encrypt" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand encrypt" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l session-key-out -d 'Write the session key to this new file' -r -F
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l with-session-key -d 'A file that holds a session key to try' -r -F
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l with-password -d 'A file that holds a password to try on the message' -r -F
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l with-key-password -d 'A file that holds a password to try on locked keys' -r -F
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l verifications-out -d 'Write a line for each good signature to this new file' -r -F
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l verify-out -r
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l verify-with -d 'A file that holds certificates whose signatures count' -r -F
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l verify-not-before -d 'Ignore signatures made before this date' -r
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l verify-not-after -d 'Ignore signatures made after this date [default: now]' -r
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l known-notation -d 'Let a signature count although it has a critical notation of this name, which you then must check yourself (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand decrypt" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand decrypt" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand inline-detach" -l signatures-out -d 'Write the signatures to this new file' -r -F
complete -c sop -n "__fish_sop_using_subcommand inline-detach" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand inline-detach" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand inline-detach" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand inline-detach" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand inline-detach" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand inline-verify" -l not-before -d 'Ignore signatures made before this date' -r
complete -c sop -n "__fish_sop_using_subcommand inline-verify" -l not-after -d 'Ignore signatures made after this date [default: now]' -r
complete -c sop -n "__fish_sop_using_subcommand inline-verify" -l known-notation -d 'Let a signature count although it has a critical notation of this name, which you then must check yourself (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand inline-verify" -l verifications-out -d 'Write a line for each good signature to this new file' -r -F
complete -c sop -n "__fish_sop_using_subcommand inline-verify" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand inline-verify" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand inline-verify" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand inline-verify" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l as -d 'Sign bytes, text, or text that stays readable' -r -f -a "binary\t''
text\t''
clearsigned\t''"
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l with-key-password -d 'A file that holds a password to try on locked keys' -r -F
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l subkey -d 'Use the subkey with this fingerprint, and no other key of its certificate (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l hash -d 'Sign with sha256, sha384 or sha512 (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l crlf -d 'With --as=text, store each line end as CRLF. Without this, GnuPG calls a signature over text with LF line ends BAD (our extension)'
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand inline-sign" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand armor" -l label -r -f -a "auto\t''
sig\t''
key\t''
cert\t''
message\t''"
complete -c sop -n "__fish_sop_using_subcommand armor" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand armor" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand armor" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand armor" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand dearmor" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand dearmor" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand dearmor" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand dearmor" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l with-key-password -d 'A file that holds a password to try on locked keys' -r -F
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l expires -d 'When the key and the subkeys in use expire, or "never"' -r
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l add-userid -d 'A User ID to add' -r
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l revoke-userid -d 'A User ID to revoke' -r
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l primary-userid -d 'The User ID that is to be the primary one' -r
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l add-subkey -d 'Add a subkey for this work' -r -f -a "sign\t''
encrypt\t''"
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l subkey-expires -d 'When the new subkeys expire, or "never" [default: with the key]' -r
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l revoke-subkey -d 'Revoke the subkey with this fingerprint' -r
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l reason -d 'Why those subkeys are revoked [default: retired]' -r -f -a "unspecified\t''
compromised\t''
superseded\t''
retired\t''"
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l no-armor -d 'Write binary OpenPGP data'
complete -c sop -n "__fish_sop_using_subcommand edit-key" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand edit-key" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand inspect" -l at -d 'Check the keys as of this date [default: now]' -r
complete -c sop -n "__fish_sop_using_subcommand inspect" -l allow -d 'Accept these kinds of weak input (our extension)' -r -f -a "sha1-self-signatures\t'SHA-1 on a certificate\'s own binding signatures; never on data'
missing-key-flags\t'A key that states no usage'
decrypt-with-signing-key\t'A message that was encrypted to a key not meant for encryption'
legacy-ciphers\t'Reading 3DES, CAST5, IDEA and Blowfish'
weak-keys\t'RSA under 2047 bits, and DSA under 2048'
renewed-keys\t'A signature that is older than every self-signature of its key'
sha1-signatures\t'SHA-1 on data, with collision detection'
lapsed-keys\t'What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later'"
complete -c sop -n "__fish_sop_using_subcommand inspect" -l limit -d 'Change a limit that a refusal has named, as in memory=2G (our extension)' -r
complete -c sop -n "__fish_sop_using_subcommand inspect" -l json -d 'Write JSON'
complete -c sop -n "__fish_sop_using_subcommand inspect" -l packets -d 'Show the tree of packets'
complete -c sop -n "__fish_sop_using_subcommand inspect" -l hex -d 'With --packets, show each field and its bytes, except for secret keys'
complete -c sop -n "__fish_sop_using_subcommand inspect" -l debug -d 'Explain the result for each signature when a command fails, and always in decrypt'
complete -c sop -n "__fish_sop_using_subcommand inspect" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "version" -d 'Print the version'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "list-profiles" -d 'List the profiles of a subcommand'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "generate-key" -d 'Make a secret key'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "change-key-password" -d 'Change or remove the password of the keys on standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "revoke-key" -d 'Revoke the keys on standard input, and write their certificates'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "extract-cert" -d 'Write the certificates (public keys) of the keys on standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "update-key" -d 'Bring the keys on standard input up to date'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "merge-certs" -d 'Update the certificates on standard input from other copies'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "certify-userid" -d 'Certify User IDs on the certificates on standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "validate-userid" -d 'Check that an authority has certified a User ID on each certificate on standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "sign" -d 'Make detached signatures over standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "verify" -d 'Check detached signatures over standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "encrypt" -d 'Encrypt standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "decrypt" -d 'Decrypt standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "inline-detach" -d 'Split the signed message on standard input into data and signatures, checking nothing'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "inline-verify" -d 'Check the signed message on standard input, and only then write its data'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "inline-sign" -d 'Make a signed message of standard input'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "armor" -d 'Turn the OpenPGP data on standard input into text'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "dearmor" -d 'Turn the OpenPGP data on standard input into binary'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "edit-key" -d 'Change the expiry, User IDs or subkeys of the keys on standard input (our extension)'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "inspect" -d 'Describe keys, certificates, revocations or messages (our extension)'
complete -c sop -n "__fish_sop_using_subcommand help; and not __fish_seen_subcommand_from version list-profiles generate-key change-key-password revoke-key extract-cert update-key merge-certs certify-userid validate-userid sign verify encrypt decrypt inline-detach inline-verify inline-sign armor dearmor edit-key inspect help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
