//! What a licence says of itself besides its grants. Each fact comes from a part that its signature must cover.

mod policy_name;
mod rel;
mod rms;
mod software;

pub(crate) use rel::{facts_of_license, facts_of_unsigned};
pub(crate) use rms::facts_of_certificate;
pub(crate) use software::software_of;
pub use software::{BITMAP_POLICY, KeyConfiguration, key_configurations};
