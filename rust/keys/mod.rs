//! Keys and certificates, in four rooms. Each uses only those that are named before it here.

pub mod cert;

pub mod secret;

pub mod keyring;

pub mod edit;
