//! Truncated power series in `t` with ball coefficients.

use std::ops::{Add, Index, Mul, Neg, Sub};

use super::{Ball, ball};

/// The first coefficients of a power series. A result is as long as its shortest operand.
#[derive(Clone, Debug)]
pub struct Series(pub Vec<Ball>);

impl Series {
    /// `n` coefficients, each computed from its index and those before it.
    pub fn build(n: usize, mut next: impl FnMut(usize, &[Ball]) -> Ball) -> Series {
        let mut coefficients = Vec::with_capacity(n);
        for k in 0..n {
            coefficients.push(next(k, &coefficients));
        }
        Series(coefficients)
    }

    /// A polynomial, cut or padded to `n` coefficients.
    pub fn of<T: Into<Ball>>(n: usize, coefficients: impl IntoIterator<Item = T>) -> Series {
        let zeros = std::iter::repeat_with(|| ball(0));
        Series(
            coefficients
                .into_iter()
                .map(ball)
                .chain(zeros)
                .take(n)
                .collect(),
        )
    }

    /// The series that [`hyper`](super::hyper) sums, in `t` for `z`.
    pub fn hyper(n: usize, ratio: impl Fn(i64) -> (i64, i64)) -> Series {
        Series::build(n, |k, c| match c.last() {
            Some(last) => {
                let (numerator, denominator) = ratio(k as i64);
                last * numerator / denominator
            }
            None => ball(1),
        })
    }

    /// `exp(rate * t)`.
    pub fn exponential(n: usize, rate: i64) -> Series {
        Series::hyper(n, |k| (rate, k))
    }

    /// The solution of `y'' = sign * y` with this value and slope.
    pub fn wave(n: usize, sign: i64, start: [Ball; 2]) -> Series {
        Series::build(n, |k, c| {
            if k < 2 {
                start[k].clone()
            } else {
                &c[k - 2] * sign / (k * (k - 1))
            }
        })
    }

    /// `ln |x + t|`.
    pub fn logarithm(n: usize, x: &Ball) -> Series {
        Series::of(n, [1]).over_linear(x).integral(x.abs().ln())
    }

    /// The number of coefficients.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Applies `change` to each index and coefficient.
    pub fn map(self, mut change: impl FnMut(usize, Ball) -> Ball) -> Series {
        Series(
            self.0
                .into_iter()
                .enumerate()
                .map(|(k, c)| change(k, c))
                .collect(),
        )
    }

    /// It with another constant term.
    pub fn starting(mut self, constant: Ball) -> Series {
        if let Some(first) = self.0.first_mut() {
            *first = constant;
        }
        self
    }

    /// It at `-t`.
    pub fn reflect(self) -> Series {
        self.map(|k, c| c.negate_if(k % 2 == 1))
    }

    /// It at `scale * t`.
    pub fn stretch(self, scale: &Ball) -> Series {
        self.map(|k, c| c * scale.powi(k as i64))
    }

    /// `t^shift` times it at `t^stride`, to the same length.
    pub fn spread(&self, stride: usize, shift: usize) -> Series {
        Series::build(self.len(), |k, _| match k.checked_sub(shift) {
            Some(j) if j % stride == 0 => self[j / stride].clone(),
            _ => ball(0),
        })
    }

    /// It without its first `count` terms, over `t^count`.
    pub fn skip(self, count: usize) -> Series {
        Series(self.0.into_iter().skip(count).collect())
    }

    /// The integral with this constant term, to the same length.
    pub fn integral(&self, constant: Ball) -> Series {
        Series::build(self.len(), |k, _| {
            if k == 0 {
                constant.clone()
            } else {
                &self[k - 1] / k
            }
        })
    }

    /// The derivative, which is one shorter.
    pub fn derivative(self) -> Series {
        self.map(|k, c| c * k).skip(1)
    }

    /// It times `x + t`.
    pub fn times_linear(&self, x: &Ball) -> Series {
        Series::build(self.len(), |k, _| {
            if k == 0 {
                &self[0] * x
            } else {
                &self[k] * x + &self[k - 1]
            }
        })
    }

    /// It over `x + t`. At `x = 0` its constant term must be zero, and the result is one shorter.
    pub fn over_linear(self, x: &Ball) -> Series {
        if x.is(0) {
            return self.skip(1);
        }
        Series::build(self.len(), |k, c| {
            c.last()
                .map_or_else(|| &self[0] / x, |last| (&self[k] - last) / x)
        })
    }

    /// It over a series whose constant term is not zero.
    pub fn over(&self, divisor: &Series) -> Series {
        let n = self.len().min(divisor.len());
        Series::build(n, |k, c| {
            (&self[k] - Series::convolve(&divisor.0[1..=k], c)) / &divisor[0]
        })
    }

    /// The solution of `y' = self * y` that starts at `constant`.
    pub fn grow(&self, constant: Ball) -> Series {
        Series::build(self.len(), |k, c| {
            if k == 0 {
                constant.clone()
            } else {
                Series::convolve(&self.0[..k], c) / k
            }
        })
    }

    /// The exponential of all but its constant term, times `constant`.
    pub fn exp_from(self, constant: Ball) -> Series {
        Series::of(self.len(), self.derivative().0).grow(constant)
    }

    /// It at `t (slope + t)`, which is how far `x²` moves when `slope` is `2x`.
    pub fn at_square(&self, slope: &Ball) -> Series {
        let horner =
            |sum: Series, c: &Ball| sum.times_linear(slope).spread(1, 1).starting(c.clone());
        self.0
            .iter()
            .rev()
            .fold(Series::of(self.len(), [0]), horner)
    }

    /// The first `n` coefficients about `x`. The last four of its own stand for the unknown rest.
    pub fn recentre(mut self, x: &Ball, n: usize) -> Series {
        for last in self.0.iter_mut().rev().take(4) {
            last.error = last.bound();
        }
        for done in 0..n {
            for k in (done + 1..self.len()).rev() {
                self.0[k - 1] = &self[k] * x + &self[k - 1];
            }
        }
        Series::of(n, self.0)
    }

    /// `Σ a[i] b[last - i]`, for slices of one length.
    pub fn convolve(a: &[Ball], b: &[Ball]) -> Ball {
        let pairs = a
            .iter()
            .zip(b.iter().rev())
            .filter(|(a, b)| !a.is(0) && !b.is(0));
        pairs.fold(ball(0), |sum, (a, b)| sum + a * b)
    }
}

impl Index<usize> for Series {
    type Output = Ball;
    fn index(&self, k: usize) -> &Ball {
        &self.0[k]
    }
}

impl Add for Series {
    type Output = Series;
    fn add(self, other: Series) -> Series {
        Series(
            self.0
                .into_iter()
                .zip(other.0)
                .map(|(a, b)| a + b)
                .collect(),
        )
    }
}

impl Sub for Series {
    type Output = Series;
    fn sub(self, other: Series) -> Series {
        self + -other
    }
}

impl Neg for Series {
    type Output = Series;
    fn neg(self) -> Series {
        self.map(|_, c| -c)
    }
}

impl Mul for Series {
    type Output = Series;
    fn mul(self, other: Series) -> Series {
        Series::build(self.len().min(other.len()), |k, _| {
            Series::convolve(&self.0[..=k], &other.0[..=k])
        })
    }
}

impl Mul<Ball> for Series {
    type Output = Series;
    fn mul(self, scale: Ball) -> Series {
        self.map(|_, c| c * &scale)
    }
}
