//! When was it signed, and was the signer's certificate in date? Only validation asks.

use crate::signature::credentials;
use xrml_dsig::internal::{Dates, Moment, TimestampError};
use xrml_syntax::Time;
use xrml_syntax::internal::{Code, Finding, Findings, Verdict};

/// The time of the signature's timestamp, if it has a sound one.
pub(crate) fn check_dates(verdict: &Verdict, at: Time, findings: &mut Findings) -> Option<String> {
    let Dates { timestamp, timestamp_errors, out_of_date } = credentials(verdict)?.dates(Moment(at.unix_seconds()));
    for (offset, error) in timestamp_errors {
        let (code, hint) = match error {
            TimestampError::Unsupported(_) => (Code::TimestampUnchecked, "the signature counts as having no timestamp"),
            _ => (Code::BadTimestamp, "get the original file, or have it signed again with a working timestamp server"),
        };
        findings.push(Finding::new(code, offset, error.to_string(), hint));
    }
    if let Some((offset, why)) = out_of_date {
        let message = match timestamp {
            Some(time) => format!("{why}, and the timestamp of {time} is outside its dates"),
            None => format!("{why}, and no timestamp shows when it signed"),
        };
        let hint =
            "have it signed again with a current certificate, and with a timestamp, which outlives the certificate";
        findings.push(Finding::new(Code::CertificateExpired, offset, message, hint));
    }
    timestamp.map(|time| time.to_string())
}
