//! Cities and lengths, as types of their own so that neither is taken for a plain number.

use std::{fmt, iter::Sum, ops};

use serde::{Deserialize, Serialize};

/// A city, by its place in the instance's file, from 0. Users see [`crate::Ids`] instead.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
pub struct City(pub u32);

impl City {
    /// The place in the file, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An exact length. No route of an [`crate::Instance`] can overflow it.
#[derive(
    Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd, Deserialize, Serialize,
)]
pub struct Length(pub i64);

impl Length {
    /// The length of a fleet's solve that leaves a customer unserved. It is longer than any real
    /// one, so it never wins a best of N and is never adopted. It takes no part in sums.
    pub const NO_PLAN: Self = Self(i64::MAX);
}

impl ops::Add for Length {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl ops::Sub for Length {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Sum for Length {
    fn sum<I: Iterator<Item = Self>>(lengths: I) -> Self {
        Self(lengths.map(|length| length.0).sum())
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
