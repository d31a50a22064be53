//! Codes and amounts as sentences. Only this folder knows the words for what `api` carries.

mod alert;
mod arm;
mod dialog_error;
mod fault;
mod labels;
mod notice;
mod refusal;
mod reply;
mod sale;
mod symptom;

pub use arm::for_an_arm;
pub use dialog_error::DialogError;
pub use notice::blocking_record;
pub use sale::{DoubtEvidence, PREPAY_FROM_A_BACKUP, sale_warnings};
