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

pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn file(bytes: impl AsRef<[u8]>) -> Files {
    Files::new().bytes("file", bytes)
}

pub fn codes(report: &xrml::Report, severity: xrml::Severity) -> Vec<&str> {
    report.diagnostics().iter().filter(|d| d.severity() == severity).map(|d| d.code()).collect()
}

/// `XRML_SEEDS` asks for a longer run.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("XRML_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}
