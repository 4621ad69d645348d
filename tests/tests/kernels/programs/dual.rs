//! Dual numbers, as a user of a generated file would bring them.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A value and its derivative.
#[derive(Clone, Copy, Debug)]
pub struct Dual(pub f64, pub f64);

impl PartialEq for Dual {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl PartialOrd for Dual {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.partial_cmp(&other.0)
    }
}

impl Add for Dual {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Dual {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl Mul for Dual {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 * other.0 + self.0 * other.1)
    }
}

impl Div for Dual {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let quotient = self.0 / other.0;
        Self(quotient, (self.1 - quotient * other.1) / other.0)
    }
}

impl Neg for Dual {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

/// Makes [`Dual`] a scalar of one generated module.
macro_rules! real_for_dual {
    ($module:ident) => {
        impl $module::Real for Dual {
            fn from_f64(value: f64) -> Self {
                Self(value, 0.0)
            }
            fn sqrt(self) -> Self {
                Self(self.0.sqrt(), 0.5 * self.1 / self.0.sqrt())
            }
            fn ln(self) -> Self {
                Self(self.0.ln(), self.1 / self.0)
            }
            fn exp(self) -> Self {
                Self(self.0.exp(), self.1 * self.0.exp())
            }
            fn powf(self, exponent: Self) -> Self {
                let value = self.0.powf(exponent.0);
                Self(
                    value,
                    value * (exponent.0 * self.1 / self.0 + exponent.1 * self.0.ln()),
                )
            }
        }
    };
}
pub(crate) use real_for_dual;
