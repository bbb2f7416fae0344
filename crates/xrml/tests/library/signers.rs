//! Telling a validator whom to expect.

use xrml::{Files, Validator, Vendor};

fn fixture(name: &str) -> String {
    format!("{}/../../fixtures/signed/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn only_the_expected_signer_makes_a_file_valid() {
    let is_valid = |validator: Validator| validator.validate(fixture("product.xrm-ms")).is_valid();
    assert!(is_valid(Validator::new().trust_key(fixture("shop.cer"))));
    assert!(!is_valid(Validator::new().trust_key(fixture("root.pem"))));
    assert!(!is_valid(Validator::new().trust_vendor(Vendor::Microsoft)));
}

#[test]
fn trust_that_cannot_be_used_never_turns_the_check_off() {
    let new = Validator::new;
    for validator in [new().trust_issuer("Shop"), new().trust_key(Files::new()), new().trust_ca(fixture("absent.pem"))]
    {
        let validation = validator.validate(fixture("product.xrm-ms"));
        assert!(!validation.is_valid() && validation.reports().is_empty() && validation.unreadable().len() == 1);
    }
}
