//! The primitive operations: each one's value, derivative and column kernel.
//!
//! NaN means "undefined" and passes through every operation, so that it can be counted at the end.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::{Column, elementary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Floor,
    Erf,
    /// 1 − erf, which keeps its digits where it is small.
    Erfc,
    ErfcInverse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    /// The greater of those that are defined: the one exception to NaN passing through.
    MaxDefined,
    Atan2,
    Less,
    LessOrEqual,
    Equal,
}

impl Unary {
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Floor => x.floor(),
            Self::Erf => libm::erf(x),
            Self::Erfc => libm::erfc(x),
            Self::ErfcInverse if (0.0..=2.0).contains(&x) => statrs::function::erf::erfc_inv(x),
            Self::ErfcInverse => f64::NAN,
        }
    }

    /// The derivative at `x`, where the value is `y`.
    pub fn slope(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Neg => -1.0,
            Self::Abs => x.signum(),
            Self::Sqrt => 0.5 / y,
            Self::Exp => y,
            Self::Ln => 1.0 / x,
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::Tan => 1.0 + y * y,
            Self::Asin => 1.0 / (1.0 - x * x).sqrt(),
            Self::Acos => -1.0 / (1.0 - x * x).sqrt(),
            Self::Atan => 1.0 / (1.0 + x * x),
            Self::Sinh => x.cosh(),
            Self::Cosh => x.sinh(),
            Self::Tanh => 1.0 - y * y,
            Self::Floor => 0.0,
            Self::Erf => FRAC_2_SQRT_PI * (-x * x).exp(),
            Self::Erfc => -FRAC_2_SQRT_PI * (-x * x).exp(),
            Self::ErfcInverse => -(y * y).exp() / FRAC_2_SQRT_PI,
        }
    }

    /// The least and greatest argument that has a value.
    pub fn domain(self) -> [f64; 2] {
        match self {
            Self::Sqrt | Self::Ln => [0.0, f64::INFINITY],
            Self::Asin | Self::Acos => [-1.0, 1.0],
            Self::ErfcInverse => [0.0, 2.0],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// Whether every finite argument gives a finite value.
    pub fn is_total(self) -> bool {
        matches!(self, Self::Neg | Self::Abs | Self::Sin | Self::Cos | Self::Tan | Self::Atan | Self::Tanh)
            || matches!(self, Self::Floor | Self::Erf | Self::Erfc)
    }

    pub fn apply_column(self, out: &mut Column, x: &Column) {
        match self {
            Self::Neg => out.set(x, |x| -x),
            Self::Abs => out.set(x, f64::abs),
            Self::Sqrt => out.set(x, f64::sqrt),
            Self::Floor => out.set(x, f64::floor),
            Self::Exp => elementary::exp(out, x),
            Self::Ln => elementary::ln(out, x),
            Self::Sin => elementary::sin(out, x),
            Self::Cos => elementary::cos(out, x),
            Self::Tan => elementary::tan(out, x),
            rare => out.iter_mut().zip(x.iter()).for_each(|(out, &x)| *out = rare.apply(x)),
        }
    }
}

/// An argument of a column kernel.
#[derive(Clone, Copy)]
pub enum Lanes<'a> {
    Varying(&'a Column),
    Constant(f64),
}

impl Lanes<'_> {
    pub fn to_column(self) -> Column {
        match self {
            Self::Varying(column) => column.clone(),
            Self::Constant(value) => Column::filled(value),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let defined = |value: f64| if a.is_nan() | b.is_nan() { f64::NAN } else { value };
        let truth = |holds: bool| defined(if holds { 1.0 } else { 0.0 });
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => defined(a.powf(b)),
            Self::Min => defined(if a <= b { a } else { b }),
            Self::Max => defined(if a >= b { a } else { b }),
            Self::MaxDefined => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Less => truth(a < b),
            Self::LessOrEqual => truth(a <= b),
            Self::Equal => truth(a == b),
        }
    }

    /// The derivatives by `a` and by `b`, where the value is `y`.
    pub fn slopes(self, a: f64, b: f64, y: f64) -> [f64; 2] {
        match self {
            Self::Add => [1.0, 1.0],
            Self::Sub => [1.0, -1.0],
            Self::Mul => [b, a],
            Self::Div => [1.0 / b, -y / b],
            Self::Pow => [b * a.powf(b - 1.0), if y == 0.0 { 0.0 } else { y * a.ln() }],
            Self::Min | Self::Max | Self::MaxDefined if y == a => [1.0, 0.0],
            Self::Min | Self::Max | Self::MaxDefined => [0.0, 1.0],
            Self::Atan2 => [b / (a * a + b * b), -a / (a * a + b * b)],
            Self::Less | Self::LessOrEqual | Self::Equal => [0.0, 0.0],
        }
    }

    /// Whether finite arguments give a finite value, overflow apart.
    pub fn is_total(self) -> bool {
        !matches!(self, Self::Div | Self::Pow)
    }

    pub fn apply_column(self, out: &mut Column, a: Lanes, b: Lanes) {
        // Each arm names its operation as a constant, so that each loop is compiled for that one alone.
        macro_rules! each_lane {
            ($($name:ident)*) => {
                match self {
                    $(Self::$name => match (a, b) {
                        (Lanes::Varying(a), Lanes::Varying(b)) => out.combine(a, b, |a, b| Self::$name.apply(a, b)),
                        (Lanes::Varying(a), Lanes::Constant(b)) => out.set(a, move |a| Self::$name.apply(a, b)),
                        (Lanes::Constant(a), Lanes::Varying(b)) => out.set(b, move |b| Self::$name.apply(a, b)),
                        (Lanes::Constant(a), Lanes::Constant(b)) => out.fill(self.apply(a, b)),
                    },)*
                    Self::Pow => elementary::pow(out, &a.to_column(), &b.to_column()),
                }
            };
        }
        each_lane!(Add Sub Mul Div Min Max MaxDefined Atan2 Less LessOrEqual Equal)
    }
}
