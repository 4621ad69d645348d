//! The owned forms of the arithmetic operators, from the borrowed ones.

use std::ops::{Add, Mul, Neg, Sub};

use crate::{Frac, Poly};

macro_rules! owned {
    ($type:ty: $($trait:ident $method:ident),*) => {
        $(
            impl $trait for $type {
                type Output = $type;
                fn $method(self, other: $type) -> $type {
                    (&self).$method(&other)
                }
            }
            impl $trait<&$type> for $type {
                type Output = $type;
                fn $method(self, other: &$type) -> $type {
                    (&self).$method(other)
                }
            }
            impl $trait<$type> for &$type {
                type Output = $type;
                fn $method(self, other: $type) -> $type {
                    self.$method(&other)
                }
            }
        )*
        impl Sub for &$type {
            type Output = $type;
            fn sub(self, other: Self) -> $type {
                self + &-other
            }
        }
        impl Neg for $type {
            type Output = $type;
            fn neg(self) -> $type {
                -&self
            }
        }
        impl std::iter::Product for $type {
            fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
                factors.reduce(Mul::mul).unwrap_or_else(|| Self::from(1))
            }
        }
    };
}

owned!(Poly: Add add, Sub sub, Mul mul);
owned!(Frac: Add add, Sub sub, Mul mul);
