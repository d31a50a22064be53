//! The special functions, as commands of the service panel.

use super::frame::Function;
use crate::api::{Notice, TwoWireNotice};
use crate::protocol::{Service, ServiceCall};

pub(super) const SERVICES: &[Service] = &[
    Service::reading("version", "Software version"),
    Service::reading("pump_data", "Type and settings"),
    Service::reading("configuration", "Configuration value").with_argument("code, 0 to 99"),
    Service::reading("status", "Nozzle and selections"),
    Service::reading("blend_ratios", "Blend ratios"),
    Service::reading("pure_totals", "Pure product totals"),
    Service::reading("errors", "Errors"),
    Service::reading("blend_changes", "Blend change counters"),
];

/// The functions are in the order of [`SERVICES`].
const FUNCTIONS: [Function; SERVICES.len()] = [
    Function::VERSION,
    Function::PUMP_DATA,
    Function::CONFIGURATION,
    Function::EXTENDED_STATUS,
    Function::BLEND_RATIOS,
    Function::PURE_TOTALS,
    Function::ERRORS,
    Function::BLEND_CHANGES,
];

pub(super) fn label_of(function: Function) -> Option<&'static str> {
    let mut table = SERVICES.iter().zip(FUNCTIONS);
    table
        .find(|(_, listed)| *listed == function)
        .map(|(service, _)| service.label)
}

/// Returns the function and its message.
pub(super) fn request_for(call: &ServiceCall) -> Result<(Function, Vec<u8>), Notice> {
    let mut table = SERVICES.iter().zip(FUNCTIONS);
    let found = table.find(|(service, _)| service.name == call.name);
    let (_, function) = found.ok_or(Notice::NoSuchCommand)?;
    if function != Function::CONFIGURATION {
        return Ok((function, Vec::new()));
    }
    let code = call
        .argument
        .trim()
        .parse::<u8>()
        .ok()
        .filter(|number| *number < 100);
    let code = code.ok_or(TwoWireNotice::BadConfigurationCode)?;
    Ok((function, vec![code / 10, code % 10]))
}
