//! Arithmetic modulo a large prime, and reproducible random numbers.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::IBig;

use crate::Rational;

const MODULUS: u64 = (1 << 61) - 1;

/// An integer modulo 2⁶¹ − 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fp(u64);

impl Fp {
    /// 0.
    pub const ZERO: Self = Self(0);
    /// 1.
    pub const ONE: Self = Self(1);

    /// The residue of `value`.
    pub fn new(value: u64) -> Self {
        Self(value % MODULUS)
    }

    /// The residue of `value`, unless the prime divides its denominator.
    pub fn from_rational(value: &Rational) -> Option<Self> {
        let top = i64::try_from(value.numerator() % IBig::from(MODULUS)).ok()?;
        let size = Self::new(top.unsigned_abs());
        let top = if top < 0 { -size } else { size };
        match value.denominator() % MODULUS {
            1 => Some(top),
            bottom => Some(top * Self(bottom).inverse()?),
        }
    }

    /// A whole power.
    pub fn pow(self, mut exponent: u64) -> Self {
        let (mut result, mut square) = (Self::ONE, self);
        while exponent > 0 {
            if exponent & 1 == 1 {
                result = result * square;
            }
            square = square * square;
            exponent >>= 1;
        }
        result
    }

    /// The reciprocal of anything but 0.
    pub fn inverse(self) -> Option<Self> {
        (self != Self::ZERO).then(|| self.pow(MODULUS - 2))
    }
}

impl Add for Fp {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        Self(if sum >= MODULUS { sum - MODULUS } else { sum })
    }
}

impl Neg for Fp {
    type Output = Self;
    fn neg(self) -> Self {
        Self(if self.0 == 0 { 0 } else { MODULUS - self.0 })
    }
}

impl Sub for Fp {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Fp {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let wide = u128::from(self.0) * u128::from(other.0);
        Self(wide as u64 & MODULUS) + Self((wide >> 61) as u64)
    }
}

/// SplitMix64 (Steele, Lea and Flood 2014): the same numbers on every machine and in every release.
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
    /// The sequence of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// The next 64 bits.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// The next element of the prime field.
    pub fn element(&mut self) -> Fp {
        Fp::new(self.bits())
    }

    /// The next number between `low` and `high`.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * ((self.bits() >> 11) as f64 / (1u64 << 53) as f64)
    }
}
