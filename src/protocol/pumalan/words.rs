//! PumaLAN's codes and answers, in words.

use super::frame::{Answer, Delivery, HeadStatus, Identity, Product};
use super::settings::Settings;
use crate::domain::{Amount, Decimals, Money, list_in_words};
use crate::protocol::fields::{NamedFields, named, yes_or_no};

pub(super) fn error(code: u8) -> String {
    let meaning = match code {
        0 => return "none".into(),
        10 => "the working memory has a fault",
        11 | 16 => "the program memory is damaged",
        14 => "the stored parameters are damaged",
        15 => "the operating parameters are damaged; check their programming",
        20 => "a message was lost",
        21 => "the printer has a fault",
        22 => "the totals rise too fast",
        30 => "the processor has a fault",
        32 => "a calculation overflowed",
        33 => "stored data was lost at a power cut",
        34 => "the program's stack has a fault",
        35 => "the pulse outputs cannot keep up",
        40 => "the power has failed",
        41 => "the unit price is zero",
        42 => "the pulser has no power",
        43 => "the tank is low",
        44 => "the delivery timed out",
        45 => "the converter is set for the wrong pump",
        47 => "the converter is badly installed",
        70 => "the display or the mechanical counter has a fault",
        71 => "a pulser channel is broken",
        72 => "the pulser's channels are shorted",
        73 => "the pulser turns backwards",
        80 => "the head was not polled in time",
        _ => "see the head's service manual",
    };
    format!("error {code}: {meaning}")
}

pub(super) fn product(product: Product) -> String {
    let names = [
        "unspecified",
        "super",
        "regular",
        "diesel",
        "super unleaded",
        "LPG",
        "regular unleaded",
        "oil",
        "mixer factor",
    ];
    format!(
        "{} ({})",
        product.number(),
        names
            .get(usize::from(product.number()))
            .unwrap_or(&"unknown")
    )
}

/// Writes numbers with a point's decimals, or as their raw digits if the decimals are unknown.
#[derive(Clone, Copy)]
pub(super) struct Numbers<'a>(pub Option<&'a Settings>);

impl Numbers<'_> {
    fn write(self, digits: u64, width: usize, decimals: impl Fn(&Settings) -> Decimals) -> String {
        let placed = |places| Amount::text(Money::from_digits(digits, places), places);
        self.0
            .map(decimals)
            .map_or_else(|| format!("{digits:0width$}"), placed)
    }

    fn price(self, digits: u64) -> String {
        self.write(digits, 4, |settings| settings.price.decimals)
    }

    fn money(self, digits: u64) -> String {
        self.write(digits, 6, |settings| settings.money.decimals)
    }

    fn volume(self, digits: u64) -> String {
        self.write(digits, 5, |settings| settings.sale_volume)
    }
}

/// Returns the kind of answer, and its fields.
pub(super) fn answer(answer: &Answer, numbers: Numbers) -> (&'static str, NamedFields) {
    let optional = |named_product: Option<Product>| named_product.map_or("mixture".into(), product);
    match answer {
        Answer::Nothing => ("nothing to say", Vec::new()),
        Answer::Call => ("delivery request (calling)", Vec::new()),
        Answer::CallFor { selected, products } => {
            let all = list_in_words(products.iter().copied().map(product), "and");
            (
                "delivery request (calling)",
                named([("Selected", product(*selected)), ("Products", all)]),
            )
        }
        Answer::Status(head_status) => ("status", status(head_status, numbers)),
        Answer::EndOfDelivery(ended) => ("end of delivery", delivery(ended, numbers)),
        Answer::RunningFigures {
            volume,
            money,
            product,
        } => {
            let fields = [
                ("Volume", numbers.volume(*volume)),
                ("Money", numbers.money(*money)),
                ("Product", optional(*product)),
            ];
            ("running delivery", named(fields))
        }
        Answer::Totals {
            volume,
            side_money,
            product: of,
        } => {
            let volume = numbers.write(*volume, 9, |settings| settings.totals_volume);
            (
                "totals",
                named([
                    ("Product", product(*of)),
                    ("Volume", volume),
                    ("Money of the whole side", numbers.money(*side_money)),
                ]),
            )
        }
        Answer::Identity(head_identity) => ("identification", identity(head_identity)),
        Answer::LocalPrices {
            credit,
            cash,
            product: of,
        } => {
            let fields = [
                ("Product", product(*of)),
                ("Credit price", numbers.price(*credit)),
                ("Cash price", numbers.price(*cash)),
            ];
            ("local prices", named(fields))
        }
        Answer::Version(text) => ("version", version(text)),
        Answer::Parameter { number, value } => {
            let value = value.map_or("the head has no such parameter".into(), |value| {
                value.to_string()
            });
            ("parameter", named([(format!("Parameter {number}"), value)]))
        }
        Answer::Test {
            test: number,
            result,
        } => ("test result", test(*number, *result)),
    }
}

fn status(status: &HeadStatus, numbers: Numbers) -> NamedFields {
    let kind = match status.protocol_type {
        1 => "standard",
        2 => "extended, several products",
        3 => "extended, one product",
        4 => "extended, one product, with counts and totals",
        _ => "unknown",
    };
    named([
        ("Head", kind.into()),
        (
            "Mode",
            if status.manual { "manual" } else { "automatic" }.into(),
        ),
        ("Nozzle out", yes_or_no(status.nozzle_out)),
        ("Delivering", yes_or_no(status.delivering)),
        ("Red lamp", yes_or_no(status.red_lamp)),
        ("Green lamp", yes_or_no(status.green_lamp)),
        ("Error", error(status.error)),
        ("Price", numbers.price(status.price)),
    ])
}

fn delivery(delivery: &Delivery, numbers: Numbers) -> NamedFields {
    let mixture = format!("mixture with {} % oil", delivery.oil_percent);
    let mut fields = named([
        (
            "Mode",
            if delivery.manual {
                "manual"
            } else {
                "automatic"
            }
            .into(),
        ),
        ("Volume", numbers.volume(delivery.volume)),
        ("Money", numbers.money(delivery.money)),
        ("Price", numbers.price(delivery.price)),
        ("Product", delivery.product.map_or(mixture, product)),
        ("Prepaid", yes_or_no(delivery.prepaid)),
    ]);
    fields.extend(
        delivery
            .total
            .map(|total| ("Total volume".into(), format!("{total:09}"))),
    );
    fields
}

fn identity(identity: &Identity) -> NamedFields {
    let kinds = ["one product", "several products", "blender", "mixer"];
    let kind = kinds
        .get(usize::from(identity.head_type))
        .unwrap_or(&"unknown");
    let hose = |(number, &(of, code)): (u8, &(Product, u8))| {
        let fault = if code == 0 {
            String::new()
        } else {
            format!(", {}", error(code))
        };
        (format!("Hose {number}"), format!("{}{fault}", product(of)))
    };
    [("Head".into(), kind.to_string())]
        .into_iter()
        .chain((1..).zip(&identity.products).map(hose))
        .collect()
}

fn version(text: &str) -> NamedFields {
    let part = |range| text.get(range).unwrap_or("").to_owned();
    let device = match text.get(..2) {
        Some("HT") => "one-product head".into(),
        Some("MD") => "multi-product head".into(),
        Some("MX") => "mixer head".into(),
        _ => part(0..2),
    };
    named([
        ("Device", device),
        ("Version", part(2..5)),
        ("Edition", part(5..7)),
    ])
}

/// The manual names a test both by a digit and by six bits, so either is understood.
fn test(test: u8, result: u8) -> NamedFields {
    let bits = |names: &[&str], off: &str, on: &str| {
        let bit = |(bit, name): (u8, &&str)| {
            (
                name.to_string(),
                if result >> bit & 1 == 0 { off } else { on }.to_owned(),
            )
        };
        (0..).zip(names).map(bit).collect()
    };
    let switches = |names: &[&str]| bits(names, "off", "on");
    match if test.is_ascii_digit() {
        test - b'0'
    } else {
        test & 0x3F
    } {
        0 => {
            let names = [
                "Buffer after sending",
                "Buffer after preparing",
                "Last display data",
                "Decimal counter",
                "Binary counter",
            ];
            bits(&names, "consistent", "inconsistent")
        }
        1 => named([(
            "Network errors since the last test",
            (result & 0x3F).to_string(),
        )]),
        2 => switches(&[
            "Preset key 1",
            "Preset key 2",
            "Preset key 3",
            "Preset key 4",
            "Switch 1",
            "Switch 2",
        ]),
        3 => switches(&[
            "Volume total key",
            "Money total key",
            "Manual/automatic contact",
            "Nozzle contact",
            "Motor",
            "Valve",
        ]),
        4 => switches(&[
            "U.M. key",
            "Plus key",
            "Minus key",
            "Low level contact",
            "Pulser voltage",
        ]),
        number => {
            let outcome = match result {
                b'0' => "failed".into(),
                b'1' => "passed".into(),
                other => format!("{other:02X}"),
            };
            named([(format!("Test {number}"), outcome)])
        }
    }
}
