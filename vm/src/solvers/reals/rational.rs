//! Exact fractions, and the floats that they stand for.
//!
//! Most fit machine words. A recurrence such as a mortgage's combines one very long fraction with short ones, which
//! Euclid's algorithm reduces in a single division, where the crate's own operators take time quadratic in the length.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::solvers::table::Pack;

/// In lowest terms, with a positive denominator, and small if the magnitudes of both parts fit.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Rational {
    Small(i64, i64),
    Large(Box<BigRational>),
}

fn gcd(first: &BigInt, second: &BigInt) -> BigInt {
    let mut larger = first.abs();
    let mut smaller = second.abs();
    while !smaller.is_zero() {
        if let (Some(larger), Some(smaller)) = (larger.to_u64(), smaller.to_u64()) {
            return larger.gcd(&smaller).into();
        }
        [larger, smaller] = match leading_steps(&larger, &smaller) {
            Some(steps) => steps.map(|[own, other]| &larger * own + &smaller * other),
            None => {
                let remainder = larger % &smaller;
                [smaller, remainder]
            }
        };
    }
    larger
}

/// Lehmer's saving: the steps of Euclid's algorithm that the leading bits decide, as one matrix.
fn leading_steps(larger: &BigInt, smaller: &BigInt) -> Option<[[i64; 2]; 2]> {
    let shift = larger.bits().max(smaller.bits()).saturating_sub(61);
    let mut leading = [(larger >> shift).to_i64()?, (smaller >> shift).to_i64()?];
    let mut steps = [[1, 0], [0, 1]];
    loop {
        let [upper, lower] = steps;
        let [one_bound, other_bound] =
            [0, 1].map(|side| (leading[0] + upper[side]).checked_div(leading[1] + lower[side]));
        let Some(quotient) = one_bound.filter(|_| one_bound == other_bound) else {
            return (upper[1] != 0).then_some(steps);
        };
        steps = [lower, [0, 1].map(|side| upper[side] - quotient * lower[side])];
        leading = [leading[1], leading[0] - quotient * leading[1]];
    }
}

fn small_part(part: Option<i64>) -> Option<i64> {
    part.filter(|&part| part != i64::MIN)
}

impl From<BigRational> for Rational {
    fn from(fraction: BigRational) -> Rational {
        match small_part(fraction.numer().to_i64()).zip(fraction.denom().to_i64()) {
            Some((numerator, denominator)) => Rational::Small(numerator, denominator),
            None => Rational::Large(Box::new(fraction)),
        }
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::Small(0, 1)
    }
}

impl Rational {
    pub fn whole(value: i64) -> Rational {
        Rational::reduced(value.into(), 1)
    }

    /// From parts that are in lowest terms.
    fn reduced(numerator: i128, denominator: i128) -> Rational {
        match small_part(numerator.to_i64()).zip(denominator.to_i64()) {
            Some((numerator, denominator)) => Rational::Small(numerator, denominator),
            None => BigRational::new_raw(numerator.into(), denominator.into()).into(),
        }
    }

    fn large(&self) -> Cow<'_, BigRational> {
        match *self {
            Rational::Small(numerator, denominator) => {
                Cow::Owned(BigRational::new_raw(numerator.into(), denominator.into()))
            }
            Rational::Large(ref fraction) => Cow::Borrowed(fraction),
        }
    }

    /// The fraction that a finite float was most likely meant to be: a short decimal, or else a simple
    /// fraction that rounds to it. So `0.1` is a tenth, and `1 / 3` a third.
    pub fn near(value: f64) -> Rational {
        const SHORT_DECIMAL: usize = 12;
        if value.fract() == 0.0 && value.abs() < 1e15 {
            return Rational::whole(value as i64);
        }
        let text = format!("{value:e}");
        let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        if decimals < SHORT_DECIMAL {
            let digits: BigInt = mantissa.replace('.', "").parse().expect("the mantissa has digits");
            let scale = exponent.parse::<i32>().expect("the exponent is a number") - decimals as i32;
            return (BigRational::from_integer(10.into()).pow(scale) * digits).into();
        }
        let exact = BigRational::from_float(value).expect("the float is finite");
        convergents(exact).find(|fraction| fraction.to_float() == value).expect("the last one is exact")
    }

    pub fn to_float(&self) -> f64 {
        self.large().to_f64().unwrap_or(f64::NAN)
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Rational::Small(0, _))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Rational::Small(numerator, _) => *numerator < 0,
            Rational::Large(fraction) => fraction.is_negative(),
        }
    }

    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// It must not be 0.
    pub fn inverse(&self) -> Rational {
        match *self {
            Rational::Small(numerator, denominator) => {
                Rational::Small(denominator * numerator.signum(), numerator.abs())
            }
            Rational::Large(ref fraction) => fraction.recip().into(),
        }
    }

    /// Roughly the steps that computing with it takes.
    pub fn weight(&self) -> usize {
        match self {
            Rational::Small(..) => 2,
            Rational::Large(fraction) => {
                16 + ((fraction.numer().bits() + fraction.denom().bits()) / 16) as usize
            }
        }
    }
}

/// The best approximations, with ever larger denominators.
fn convergents(exact: BigRational) -> impl Iterator<Item = Rational> {
    let (mut dividend, mut divisor) = exact.into_raw();
    let mut earlier = [BigInt::zero(), BigInt::one()];
    let mut latest = [BigInt::one(), BigInt::zero()];
    std::iter::from_fn(move || {
        let (quotient, remainder) = (!divisor.is_zero()).then(|| dividend.div_mod_floor(&divisor))?;
        dividend = std::mem::replace(&mut divisor, remainder);
        let next = [0, 1].map(|part| &quotient * &latest[part] + &earlier[part]);
        earlier = std::mem::replace(&mut latest, next);
        Some(BigRational::new_raw(latest[0].clone(), latest[1].clone()).into())
    })
}

fn wide_product(left: i64, right: i64) -> i128 {
    i128::from(left) * i128::from(right)
}

impl Add for &Rational {
    type Output = Rational;

    fn add(self, other: &Rational) -> Rational {
        if let (&Rational::Small(a, b), &Rational::Small(c, d)) = (self, other) {
            let common = b.gcd(&d);
            let sum = wide_product(a, d / common) + wide_product(c, b / common);
            if common == 1 {
                return Rational::reduced(sum, wide_product(b, d));
            }
            let divisor = common.gcd(&((sum % i128::from(common)) as i64));
            return Rational::reduced(sum / i128::from(divisor), wide_product(b / common, d / divisor));
        }
        let [left, right] = [self, other].map(Rational::large);
        let [a, b, c, d] = [left.numer(), left.denom(), right.numer(), right.denom()];
        let common = gcd(b, d);
        let own_part = b / &common;
        let sum = a * (d / &common) + c * &own_part;
        let divisor = gcd(&sum, &common);
        BigRational::new_raw(sum / &divisor, own_part * (d / &divisor)).into()
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: &Rational) -> Rational {
        if let (&Rational::Small(a, b), &Rational::Small(c, d)) = (self, other) {
            if b == 1 && d == 1 {
                return Rational::reduced(wide_product(a, c), 1);
            }
            let first = a.gcd(&d);
            let second = c.gcd(&b);
            return Rational::reduced(
                wide_product(a / first, c / second),
                wide_product(b / second, d / first),
            );
        }
        let [left, right] = [self, other].map(Rational::large);
        let [a, b, c, d] = [left.numer(), left.denom(), right.numer(), right.denom()];
        let first = gcd(a, d);
        let second = gcd(c, b);
        BigRational::new_raw((a / &first) * (c / &second), (b / &second) * (d / &first)).into()
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        match self {
            Rational::Small(numerator, denominator) => Rational::Small(-numerator, *denominator),
            Rational::Large(fraction) => (-&**fraction).into(),
        }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Rational) -> Ordering {
        match (self, other) {
            (&Rational::Small(a, b), &Rational::Small(c, d)) => wide_product(a, d).cmp(&wide_product(c, b)),
            _ => self.large().cmp(&other.large()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The denominator comes first. A 0 in its place announces a large fraction.
impl Pack for Rational {
    fn pack(&self, out: &mut Vec<u64>) {
        match self {
            Rational::Small(numerator, denominator) => (*denominator, *numerator).pack(out),
            Rational::Large(fraction) => {
                out.push(0);
                fraction.numer().pack(out);
                fraction.denom().pack(out);
            }
        }
    }

    fn unpack(input: &mut &[u64]) -> Self {
        match i64::unpack(input) {
            0 => BigRational::new_raw(Pack::unpack(input), Pack::unpack(input)).into(),
            denominator => Rational::Small(Pack::unpack(input), denominator),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fraction(numerator: i64, denominator: i64) -> Rational {
        BigRational::new(numerator.into(), denominator.into()).into()
    }

    #[test]
    fn a_float_means_the_fraction_that_was_written() {
        let written = [(1, 10), (-1, 3), (241, 240), (123_456_789, 1_000_000_000), (0, 1), (22, 7)];
        for (numerator, denominator) in written {
            assert!(
                Rational::near(numerator as f64 / denominator as f64) == fraction(numerator, denominator)
            );
        }
    }

    #[test]
    fn every_float_comes_back() {
        let mut random = fastrand::Rng::with_seed(1);
        let floats =
            (0..300).map(|_| f64::from_bits(random.u64(..))).chain([f64::MAX, f64::MIN_POSITIVE, 5e-324]);
        for value in floats.filter(|value| value.is_finite()) {
            assert_eq!(Rational::near(value).to_float(), value);
        }
    }

    /// Of any size up to three words, and often at the edge of one.
    fn integer(random: &mut fastrand::Rng) -> BigInt {
        let factor = |random: &mut fastrand::Rng| match random.u8(..4) {
            0 => BigInt::from(random.i64(..)),
            1 => BigInt::from(i64::MIN) + random.i64(-1..2),
            _ => BigInt::from(random.i64(-12..12)),
        };
        (0..random.u8(1..4)).map(|_| factor(random)).product()
    }

    #[test]
    fn arithmetic_agrees_with_the_crate() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..3000 {
            let [x, y] = [(); 2].map(|()| {
                BigRational::new(integer(&mut random), integer(&mut random).abs().max(BigInt::one()))
            });
            let [left, right] = [&x, &y].map(|fraction| Rational::from(fraction.clone()));
            let is = |ours: Rational, theirs: BigRational| {
                ours == theirs.clone().into() && ours.large().into_owned().into_raw() == theirs.into_raw()
            };
            assert!(is(&left + &right, &x + &y), "{x} + {y}");
            assert!(is(&left + &-&left, BigRational::zero()), "{x}");
            assert!(is(&left * &right, &x * &y), "{x} * {y}");
            assert!(x.is_zero() || is(left.inverse(), x.recip()), "{x}");
            assert_eq!(left.cmp(&right), x.cmp(&y));
            let mut words = Vec::new();
            left.pack(&mut words);
            assert!(Rational::unpack(&mut &words[..]) == left);
        }
    }

    #[test]
    fn long_numbers_get_their_greatest_common_divisor() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..1000 {
            let [common, x, y] = [(); 3].map(|()| {
                (0..random.u8(1..8)).fold(BigInt::zero(), |high, _| (high << 64) + integer(&mut random))
            });
            let [x, y] = [x * &common, y * &common];
            assert_eq!(gcd(&x, &y), x.gcd(&y));
        }
    }
}
