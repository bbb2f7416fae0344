//! When was it signed, and was the signer's certificate in date? Only validation asks.

use crate::signature::credentials;
use xrml_dsig::internal::{Dates, Moment, TimestampError};
use xrml_syntax::Time;
use xrml_syntax::internal::{Code, Finding, Findings, Verdict};

/// The time of the signature's timestamp, if it has a sound one.
pub(crate) fn check_dates(
    verdict: &Verdict,
    at: Time,
    days_of_notice: Option<u32>,
    findings: &mut Findings,
) -> Option<String> {
    let Dates { timestamp, timestamp_errors, out_of_date, end } =
        credentials(verdict)?.dates(Moment(at.unix_seconds()));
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
    let is_soon = |end: Moment| {
        days_of_notice.is_some_and(|days| (0..=i64::from(days) * 86_400).contains(&(end.0 - at.unix_seconds())))
    };
    if let Some((offset, end)) = end.filter(|&(_, end)| is_soon(end)) {
        let hint = "renew it now; with the same key, installed copies of an application are sure to go on updating";
        findings.push(Finding::new(
            Code::CertificateExpiring,
            offset,
            format!("the signer's certificate ends at {end}"),
            hint,
        ));
    }
    timestamp.map(|time| time.to_string())
}
