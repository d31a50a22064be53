//! What a head answers, as raw digits.

use super::{Product, number_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HeadStatus {
    pub protocol_type: u8,
    pub manual: bool,
    pub nozzle_out: bool,
    pub delivering: bool,
    pub red_lamp: bool,
    pub green_lamp: bool,
    pub in_error: bool,
    /// Zero means no error.
    pub error: u8,
    pub price: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delivery {
    pub manual: bool,
    pub volume: u64,
    pub money: u64,
    pub price: u64,
    /// A mixture has no product, and has `oil_percent` instead.
    pub product: Option<Product>,
    pub oil_percent: u8,
    pub prepaid: bool,
    /// The product's total after the sale. Only the long form of the message has a total.
    pub total: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// The type is 0 for one product, 1 for several products, 2 for a blender and 3 for a mixer.
    pub head_type: u8,
    /// Each product comes with its error code.
    pub products: Vec<(Product, u8)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Nothing,
    /// A standard head's call.
    Call,
    CallFor {
        selected: Product,
        products: Vec<Product>,
    },
    Status(HeadStatus),
    EndOfDelivery(Delivery),
    RunningFigures {
        volume: u64,
        money: u64,
        product: Option<Product>,
    },
    Totals {
        volume: u64,
        side_money: u64,
        product: Product,
    },
    Identity(Identity),
    LocalPrices {
        credit: u64,
        cash: u64,
        product: Product,
    },
    Version(String),
    /// The value is absent if the head has no such parameter.
    Parameter {
        number: u8,
        value: Option<u8>,
    },
    Test {
        test: u8,
        result: u8,
    },
}

struct Digits<'a>(&'a [u8]);

impl<'a> Digits<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn number(&mut self, count: usize) -> Option<u64> {
        number_of(self.take(count)?)
    }

    fn small(&mut self, count: usize) -> Option<u8> {
        u8::try_from(self.number(count)?).ok()
    }

    fn least_first(&mut self, count: usize) -> Option<u64> {
        number_of(self.take(count)?.iter().rev())
    }

    fn product(&mut self) -> Option<Product> {
        Product::of_byte(self.byte()?)
    }
}

const MIXTURE: u8 = 0x40;
const PREPAID: u8 = 0x10;

/// In a delivery the product is three bits among flags.
fn delivered_product(byte: u8) -> Option<Product> {
    Product::of_number(byte & 0x07).filter(|_| byte & MIXTURE == 0)
}

impl Answer {
    /// Returns true for a message that would be a sale if it could be read.
    pub fn begins_like_a_delivery(message: &[u8]) -> bool {
        matches!(message.first(), Some(b'F' | b'M' | b'f' | b'm'))
    }

    /// Returns the address byte in the message, and the parsed message.
    pub fn parse(message: &[u8]) -> Option<(u8, Self)> {
        let digits = &mut Digits(message);
        let letter = digits.byte()?;
        // Only the status message has something before the address.
        let protocol_type = if letter == b'S' {
            digits.byte()? & 0x0F
        } else {
            0
        };
        let address = digits.byte()?;
        let answer = match letter {
            b'C' => Self::Nothing,
            b'A' => Self::Call,
            b'B' => {
                let selected = digits.product()?;
                let products = (0..digits.0.len().min(4))
                    .map(|_| digits.product())
                    .collect::<Option<_>>()?;
                Self::CallFor { selected, products }
            }
            b'S' => Self::Status(parse_status(protocol_type, digits)?),
            b'F' | b'M' | b'f' | b'm' => Self::EndOfDelivery(parse_delivery(letter, digits)?),
            b'D' => Self::RunningFigures {
                volume: digits.least_first(5)?,
                money: digits.least_first(6)?,
                product: delivered_product(digits.byte()?),
            },
            b'T' => Self::Totals {
                volume: digits.number(9)?,
                side_money: digits.number(9)?,
                product: digits.product()?,
            },
            b'I' => {
                let head_type = digits.small(1)?;
                let products = [
                    digits.product()?,
                    digits.product()?,
                    digits.product()?,
                    digits.product()?,
                ];
                let products = products
                    .into_iter()
                    .map(|product| Some((product, digits.small(2)?)))
                    .collect::<Option<_>>()?;
                Self::Identity(Identity {
                    head_type,
                    products,
                })
            }
            b'Y' => Self::LocalPrices {
                credit: digits.number(4)?,
                cash: digits.number(4)?,
                product: digits.product()?,
            },
            b'v' => Self::Version(String::from_utf8_lossy(digits.take(7)?).into()),
            b'p' => {
                let number = digits.small(2)?;
                let value = digits.take(2)?;
                let value = value
                    .iter()
                    .all(u8::is_ascii_digit)
                    .then(|| Digits(value).small(2))
                    .flatten();
                Self::Parameter { number, value }
            }
            b'c' => Self::Test {
                test: digits.byte()?,
                result: digits.byte()?,
            },
            _ => return None,
        };
        digits.0.is_empty().then_some((address, answer))
    }
}

fn parse_status(protocol_type: u8, digits: &mut Digits) -> Option<HeadStatus> {
    let manual = digits.byte().filter(|mode| matches!(mode, b'F' | b'G'))? == b'G';
    let flags = digits.byte()?;
    let bit = |number: u8| flags >> number & 1 == 1;
    Some(HeadStatus {
        protocol_type,
        manual,
        nozzle_out: bit(0),
        delivering: bit(1),
        red_lamp: bit(2),
        green_lamp: bit(3),
        in_error: bit(5),
        error: digits.small(2)?,
        price: digits.number(4)?,
    })
}

fn parse_delivery(letter: u8, digits: &mut Digits) -> Option<Delivery> {
    let long = letter.is_ascii_lowercase();
    let [volume, money, price] = if long { [8, 8, 6] } else { [5, 6, 4] };
    let volume = digits.least_first(volume)?;
    let money = digits.least_first(money)?;
    let price = digits.least_first(price)?;
    let code = digits.byte()?;
    // A spare byte follows the total.
    let total = if long {
        Some(digits.number(9).zip(digits.byte())?.0)
    } else {
        None
    };
    Some(Delivery {
        manual: letter.eq_ignore_ascii_case(&b'M'),
        volume,
        money,
        price,
        product: delivered_product(code),
        oil_percent: if code & MIXTURE == 0 { 0 } else { code & 0x07 },
        prepaid: code & PREPAID != 0,
        total,
    })
}
