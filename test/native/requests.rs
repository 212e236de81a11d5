//! The JSON in which the library asks for an operation.

use serde_json::{Value, json};
use sop_wasm::abi::exchange::decode;
use sop_wasm::abi::request::{Operation, Request};

use crate::call::*;

fn read(settings: Value, operation: Value) -> Result<Request> {
    let mut request = json!({ "settings": { "allow": [], "knownNotations": [], "limits": {}, "collected": true }, "operation": operation });
    request["settings"].as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
    decode(request.to_string().as_bytes())
}

#[test]
fn settings_are_read() {
    let given = json!({ "now": { "$date": -5 }, "allow": ["weak-keys"], "limits": { "memory": 7, "cleartext": 1e3 } });
    let Request { settings, operation } = read(given, json!("version")).unwrap();
    assert!(matches!(operation, Operation::Version));
    assert_eq!((settings.now.unwrap().seconds, settings.allow), (-5, vec![Allow::WeakKeys]));
    assert_eq!((settings.limits.get(Limit::Memory), settings.limits.get(Limit::Cleartext)), (7, 1000));
}

#[test]
fn a_bad_value_is_refused_and_a_misplaced_text_is_not_repeated() {
    for (settings, operation) in [
        (json!({ "allow": ["everything"] }), json!("version")),
        (json!({ "limits": { "other": 1 } }), json!("version")),
        (json!({ "now": { "$date": 0.5 } }), json!("version")),
        (json!({ "collected": "hunter2" }), json!("version")),
        (json!({}), json!({ "version": "hunter2" })),
        (json!({}), json!({ "wkdUrls": "a", "listProfiles": "b" })),
        (json!({}), json!({ "readAutocrypt": { "fd": 1_u64 << 32, "label": "" } })),
        (json!({}), json!({ "rearmor": {} })),
    ] {
        let error = read(settings, operation).refused(Code::UnsupportedOption, Reason::InvalidOption);
        assert!(!error.to_string().contains("hunter2"));
    }
}
