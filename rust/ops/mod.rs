//! The operations: streams in, a typed result out. Both front ends call these, and nothing else decides anything.

pub mod armor;
pub mod certify_userid;
pub mod change_key_password;
pub mod decrypt;
pub mod edit_key;
pub mod encrypt;
pub mod extract_cert;
pub mod generate_key;
pub mod inline_attach;
pub mod inline_detach;
pub mod inline_sign;
pub mod inline_verify;
pub mod inspect_certs;
pub mod inspect_message;
pub mod list_profiles;
pub mod merge_certs;
pub mod parse_packets;
pub mod revoke_key;
pub mod sign;
pub mod update_key;
pub mod validate_userid;
pub mod verify;
pub mod version;
pub mod write_message;
