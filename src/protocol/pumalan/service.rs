//! The commands of the service panel, and what is typed with each.

use super::frame::{Answer, Lamp, PriceKind, Product, Request};
use super::settings::HeadKind;
use crate::api::{Notice, PumalanNotice};
use crate::protocol::Service;

const PRODUCT: &str = "product code, 0 to 8";

/// The services of every head come first, then the extended services, then the services that need
/// counters.
const SERVICES: &[Service] = &[
    Service::reading("status", "Status and errors"),
    Service::changing("red_lamp", "Red lamp").with_argument("state: 1 for on, 0 for off"),
    Service::changing("green_lamp", "Green lamp").with_argument("state: 1 for on, 0 for off"),
    Service::reading("identity", "Type and products"),
    Service::reading("version", "Program version"),
    Service::reading("parameter", "Read a parameter").with_argument("parameter's number, 0 to 99"),
    Service::changing("set_parameter", "Set a parameter")
        .with_argument("parameter's number and value, each 0 to 99, like 12 3"),
    Service::reading("test", "Self-test").with_argument("test's number, 0 to 63"),
    Service::changing("enable", "Enable after a sale")
        .with_argument("display's fate: 0 to keep it, 1 to clear it"),
    Service::reading("running", "Running delivery"),
    Service::reading("totals", "Totals").with_argument(PRODUCT),
    Service::reading("local_prices", "Local prices").with_argument(PRODUCT),
    Service::changing("cash_price", "Set local cash price")
        .with_argument("product code and the price's four digits, like 3 1389"),
];

pub(super) fn services_of(kind: Option<HeadKind>) -> &'static [Service] {
    let count = match kind {
        Some(HeadKind::Standard) => 3,
        Some(HeadKind::Extended) => 9,
        Some(HeadKind::Counting) => 11,
        _ => SERVICES.len(),
    };
    SERVICES.get(..count).unwrap_or(SERVICES)
}

/// The manual names a test in two ways; a second attempt tries the other.
pub(super) fn request_for(
    kind: HeadKind,
    name: &str,
    argument: &str,
    attempt: u32,
) -> Result<Request, Notice> {
    let service = services_of(Some(kind))
        .iter()
        .find(|service| service.name == name);
    let service = service.ok_or(PumalanNotice::CommandNotInHead)?;
    let numbers: Option<Vec<u16>> = argument
        .split_whitespace()
        .map(|word| word.parse().ok())
        .collect();
    let product = |code: u16| Product::of_number(u8::try_from(code).ok()?);
    let request = match (name, numbers.as_deref().unwrap_or(&[])) {
        ("status", _) => Some(Request::Status),
        ("identity", _) => Some(Request::Identify),
        ("version", _) => Some(Request::Version),
        ("running", _) => Some(Request::RunningFigures),
        ("red_lamp", &[on @ 0..=1]) => Some(Request::Lamp(if on == 1 {
            Lamp::RedOn
        } else {
            Lamp::RedOff
        })),
        ("green_lamp", &[on @ 0..=1]) => Some(Request::Lamp(if on == 1 {
            Lamp::GreenOn
        } else {
            Lamp::GreenOff
        })),
        ("parameter", &[number @ 0..=99]) => Some(Request::ReadParameter(number as u8)),
        ("set_parameter", &[number @ 0..=99, value @ 0..=99]) => {
            Some(Request::WriteParameter(number as u8, value as u8))
        }
        ("test", &[test @ 0..=9]) if attempt % 2 == 1 => Some(Request::Test(b'0' + test as u8)),
        ("test", &[test @ 0..=63]) => Some(Request::Test(0x40 | test as u8)),
        ("enable", &[clear @ 0..=1]) => Some(Request::Enable {
            clear_display: clear == 1,
        }),
        ("totals", &[code]) => product(code).map(Request::Totals),
        ("local_prices", &[code]) => product(code).map(Request::LocalPrices),
        ("cash_price", &[code, price @ 1..=9999]) => product(code)
            .map(|product| Request::ProductPrice(PriceKind::ManualCash, product, price.into())),
        _ => None,
    };
    request.ok_or_else(|| Notice::ArgumentNeeded {
        expected: service.argument.unwrap_or_default().into(),
    })
}

/// A head may answer with something that it had waiting instead.
pub(super) fn answers(request: &Request, answer: &Answer) -> bool {
    match (request, answer) {
        (Request::Totals(asked), Answer::Totals { product, .. })
        | (Request::LocalPrices(asked), Answer::LocalPrices { product, .. }) => {
            asked == product || *asked == Product::NONE
        }
        (Request::ReadParameter(asked), Answer::Parameter { number, .. }) => asked == number,
        (Request::Status, Answer::Status(_))
        | (Request::Identify, Answer::Identity(_))
        | (Request::Version, Answer::Version(_))
        | (Request::RunningFigures, Answer::RunningFigures { .. })
        | (Request::Test(_), Answer::Test { .. }) => true,
        _ => false,
    }
}
