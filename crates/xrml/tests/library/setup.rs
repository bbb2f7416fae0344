use xrml::{Files, Policy};

/// The licences in `text`, with `Root` trusted.
pub fn policy(text: &str) -> Policy {
    Policy::builder().licenses(Files::new().bytes("test.xrn", text)).trust_issuer("Root").build().unwrap()
}

/// The diagnostic code of an error in the input.
pub fn code<T: std::fmt::Debug>(result: Result<T, xrml::Error>) -> String {
    match result {
        Err(xrml::Error::Input(error)) => error.diagnostics()[0].code().into(),
        other => panic!("expected an error in the input, found {other:?}"),
    }
}
