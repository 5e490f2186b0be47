//! Exact fractions, and the floats that they stand for.
//!
//! A recurrence such as a mortgage's combines one very long fraction with short ones. Euclid's algorithm
//! reduces that in a single division, where the crate's own operators take time quadratic in the length.

use std::ops::{Add, Mul, Neg};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::solvers::table::Pack;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rational(BigRational);

fn gcd(first: &BigInt, second: &BigInt) -> BigInt {
    let mut larger = first.abs();
    let mut smaller = second.abs();
    while !smaller.is_zero() {
        if let (Some(larger), Some(smaller)) = (larger.to_u64(), smaller.to_u64()) {
            return larger.gcd(&smaller).into();
        }
        let remainder = larger % &smaller;
        larger = std::mem::replace(&mut smaller, remainder);
    }
    larger
}

impl Rational {
    pub fn whole(value: i64) -> Rational {
        Rational(BigRational::from_integer(value.into()))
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
            return Rational(BigRational::from_integer(10.into()).pow(scale) * digits);
        }
        let exact = BigRational::from_float(value).expect("the float is finite");
        convergents(exact).find(|fraction| fraction.to_float() == value).expect("the last one is exact")
    }

    pub fn to_float(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.0.is_negative()
    }

    pub fn is_positive(&self) -> bool {
        self.0.is_positive()
    }

    /// It must not be 0.
    pub fn inverse(&self) -> Rational {
        Rational(self.0.recip())
    }

    /// Roughly the steps that computing with it takes.
    pub fn weight(&self) -> usize {
        16 + ((self.0.numer().bits() + self.0.denom().bits()) / 16) as usize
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
        Some(Rational(BigRational::new_raw(latest[0].clone(), latest[1].clone())))
    })
}

impl Add for &Rational {
    type Output = Rational;

    fn add(self, other: &Rational) -> Rational {
        let a = self.0.numer();
        let b = self.0.denom();
        let c = other.0.numer();
        let d = other.0.denom();
        let common = gcd(b, d);
        let own_part = b / &common;
        let sum = a * (d / &common) + c * &own_part;
        if sum.is_zero() {
            return Rational::default();
        }
        let divisor = gcd(&sum, &common);
        Rational(BigRational::new_raw(sum / &divisor, own_part * (d / &divisor)))
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: &Rational) -> Rational {
        let a = self.0.numer();
        let b = self.0.denom();
        let c = other.0.numer();
        let d = other.0.denom();
        let first = gcd(a, d);
        let second = gcd(c, b);
        Rational(BigRational::new_raw((a / &first) * (c / &second), (b / &second) * (d / &first)))
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational(-&self.0)
    }
}

impl Pack for Rational {
    fn pack(&self, out: &mut Vec<u64>) {
        self.0.numer().pack(out);
        self.0.denom().pack(out);
    }

    fn unpack(input: &mut &[u64]) -> Self {
        Rational(BigRational::new_raw(Pack::unpack(input), Pack::unpack(input)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fraction(numerator: i64, denominator: i64) -> Rational {
        Rational(BigRational::new(numerator.into(), denominator.into()))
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

    #[test]
    fn results_are_in_lowest_terms() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..1000 {
            let [x, y] = [(); 2].map(|()| fraction(random.i64(-30..30), random.i64(1..30)));
            assert_eq!((&x + &y).0.into_raw(), (&x.0 + &y.0).into_raw());
            assert_eq!((&x * &y).0.into_raw(), (&x.0 * &y.0).into_raw());
        }
    }
}
