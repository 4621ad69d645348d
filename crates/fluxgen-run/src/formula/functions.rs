//! The scalar operations of case expressions.

/// An operation on one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub(crate) enum Unary {
    Neg, Not, Abs, Sign, Floor, Sqrt, Exp, Log, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh,
}

/// An operation on two numbers. A condition is 1 where it holds and 0 where it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub(crate) enum Binary {
    Add, Sub, Mul, Div, Pow, Min, Max, Mod, Atan2, And, Or,
    Less, LessEqual, Greater, GreaterEqual, Equal, Unequal,
}

#[rustfmt::skip]
pub(crate) const UNARY: [(&str, Unary); 17] = [
    ("not", Unary::Not), ("abs", Unary::Abs), ("sign", Unary::Sign), ("floor", Unary::Floor),
    ("sqrt", Unary::Sqrt), ("exp", Unary::Exp), ("log", Unary::Log), ("ln", Unary::Log),
    ("sin", Unary::Sin), ("cos", Unary::Cos), ("tan", Unary::Tan),
    ("asin", Unary::Asin), ("acos", Unary::Acos), ("atan", Unary::Atan),
    ("sinh", Unary::Sinh), ("cosh", Unary::Cosh), ("tanh", Unary::Tanh),
];

#[rustfmt::skip]
pub(crate) const BINARY: [(&str, Binary); 12] = [
    ("min", Binary::Min), ("max", Binary::Max), ("mod", Binary::Mod), ("atan2", Binary::Atan2),
    ("and", Binary::And), ("or", Binary::Or),
    ("<", Binary::Less), ("<=", Binary::LessEqual), (">", Binary::Greater),
    (">=", Binary::GreaterEqual), ("==", Binary::Equal), ("!=", Binary::Unequal),
];

impl Unary {
    #[inline(always)]
    pub(crate) fn apply(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Not => select(x, 0.0, 1.0),
            Self::Abs => x.abs(),
            Self::Sign => select(x, x.signum(), 0.0),
            Self::Floor => x.floor(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
        }
    }
}

impl Binary {
    /// A NaN never decides a condition or vanishes in `min` or `max`: it must reach the user.
    #[inline(always)]
    pub(crate) fn apply(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Add => x + y,
            Self::Sub => x - y,
            Self::Mul => x * y,
            Self::Div => x / y,
            Self::Pow => x.powf(y),
            Self::Mod => x.rem_euclid(y),
            Self::Atan2 => x.atan2(y),
            Self::And => select(x, select(y, 1.0, 0.0), 0.0),
            Self::Or => select(x, 1.0, select(y, 1.0, 0.0)),
            _ if x.is_nan() || y.is_nan() => f64::NAN,
            Self::Min => x.min(y),
            Self::Max => x.max(y),
            Self::Less => f64::from(x < y),
            Self::LessEqual => f64::from(x <= y),
            Self::Greater => f64::from(x > y),
            Self::GreaterEqual => f64::from(x >= y),
            Self::Equal => f64::from(x == y),
            Self::Unequal => f64::from(x != y),
        }
    }
}

/// `if(condition, then, otherwise)`. The branch not taken may be NaN.
#[inline(always)]
pub(crate) fn select(condition: f64, then: f64, otherwise: f64) -> f64 {
    if condition.is_nan() {
        f64::NAN
    } else if condition != 0.0 {
        then
    } else {
        otherwise
    }
}
