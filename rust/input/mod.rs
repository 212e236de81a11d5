//! Finds the OpenPGP data in a file as people save, paste or export it.
