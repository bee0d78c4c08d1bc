//! The number type that equations are written over.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Binary, Unary};

/// A number to compute with: `f64` gives a value at once, and [`Expr`](super::Expr) records the equation.
pub trait Real:
    Copy
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    fn unary(self, operation: Unary) -> Self;
    fn binary(self, operation: Binary, other: Self) -> Self;
    /// `then` where `self` is not zero, else `otherwise`.
    fn select(self, then: Self, otherwise: Self) -> Self;

    fn squared(self) -> Self {
        self * self
    }
    fn one_minus(self) -> Self {
        Self::from(1.0) - self
    }
    fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }
    fn sin(self) -> Self {
        self.unary(Unary::Sin)
    }
    fn cos(self) -> Self {
        self.unary(Unary::Cos)
    }
    fn tan(self) -> Self {
        self.unary(Unary::Tan)
    }
    fn radians(self) -> Self {
        self * (std::f64::consts::PI / 180.0)
    }
    fn pow(self, exponent: f64) -> Self {
        self.binary(Binary::Pow, exponent.into())
    }
    fn least(self, other: Self) -> Self {
        self.binary(Binary::Min, other)
    }
    fn greatest(self, other: Self) -> Self {
        self.binary(Binary::Max, other)
    }
    fn is_below(self, other: Self) -> Self {
        self.binary(Binary::Less, other)
    }
}

impl Real for f64 {
    fn unary(self, operation: Unary) -> Self {
        operation.apply(self)
    }

    fn binary(self, operation: Binary, other: Self) -> Self {
        operation.apply(self, other)
    }

    #[inline(always)]
    fn select(self, then: Self, otherwise: Self) -> Self {
        let chosen = if self == 0.0 { otherwise } else { then };
        if self.is_nan() { f64::NAN } else { chosen }
    }
}
