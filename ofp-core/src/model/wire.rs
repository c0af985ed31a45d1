//! A compact binary encoding. The recorder sits in users' test builds, where a serialisation
//! framework would slow the build and, through its trait impls, change type inference.

use super::{Branch, Declaration, Function, Op, Options, Range, Relation, Site, SiteKind, Span};

/// A value that can be stored. Decoding never panics, whatever the bytes.
pub trait Wire: Sized {
    /// Appends the encoding.
    fn put(&self, out: &mut Vec<u8>);

    /// Decodes one value from the front of `input` and advances past it.
    fn take(input: &mut &[u8]) -> Option<Self>;

    /// The encoding.
    fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.put(&mut out);
        out
    }

    /// The value that is encoded by exactly these bytes.
    fn decode(mut bytes: &[u8]) -> Option<Self> {
        Self::take(&mut bytes).filter(|_| bytes.is_empty())
    }
}

/// Implements [`Wire`] for a struct, or for an enum with a fixed number for each variant.
macro_rules! wire {
    (struct $name:ty { $($field:ident),* }) => {
        impl $crate::model::Wire for $name {
            fn put(&self, out: &mut Vec<u8>) {
                $($crate::model::Wire::put(&self.$field, out);)*
            }
            fn take(input: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: $crate::model::Wire::take(input)?),* })
            }
        }
    };
    (enum $name:ty {
        $($number:literal $variant:ident $(($($part:ident),*))? $({ $($field:ident),* })?),*
    }) => {
        impl $crate::model::Wire for $name {
            fn put(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($($part),*))? $({ $($field),* })? => {
                        out.push($number);
                        $($($crate::model::Wire::put($part, out);)*)?
                        $($($crate::model::Wire::put($field, out);)*)?
                    })*
                }
            }
            fn take(input: &mut &[u8]) -> Option<Self> {
                match $crate::model::wire::take_byte(input)? {
                    $($number => {
                        $($(let $part = $crate::model::Wire::take(input)?;)*)?
                        $($(let $field = $crate::model::Wire::take(input)?;)*)?
                        Some(Self::$variant $(($($part),*))? $({ $($field),* })?)
                    })*
                    _ => None,
                }
            }
        }
    };
}
pub(super) use wire;

/// Appends bytes with their length.
pub(super) fn put_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    (bytes.len() as u64).put(out);
    out.extend_from_slice(bytes);
}

/// Takes this many bytes from the front of `input`.
pub(super) fn take_front<'a>(input: &mut &'a [u8], length: usize) -> Option<&'a [u8]> {
    let (front, rest) = input.split_at_checked(length)?;
    *input = rest;
    Some(front)
}

pub(super) fn take_byte(input: &mut &[u8]) -> Option<u8> {
    let [byte, rest @ ..] = *input else {
        return None;
    };
    *input = rest;
    Some(*byte)
}

/// Undoes [`put_bytes`].
pub(super) fn take_bytes<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::try_from(u64::take(input)?).ok()?;
    take_front(input, length)
}

impl Wire for u64 {
    fn put(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let (mut value, mut shift) = (0, 0);
        while let ([byte, rest @ ..], ..64) = (*input, shift) {
            *input = rest;
            value |= ((*byte & 0x7f) as u64) << shift;
            if *byte < 0x80 {
                return Some(value);
            }
            shift += 7;
        }
        None
    }
}

impl Wire for u32 {
    fn put(&self, out: &mut Vec<u8>) {
        (*self as u64).put(out);
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        u64::take(input)?.try_into().ok()
    }
}

impl Wire for i64 {
    fn put(&self, out: &mut Vec<u8>) {
        (*self as u64).put(out);
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(u64::take(input)? as i64)
    }
}

impl Wire for bool {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self as u8);
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(take_byte(input)? != 0)
    }
}

impl Wire for f64 {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.to_le_bytes());
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(f64::from_le_bytes(take_front(input, 8)?.try_into().ok()?))
    }
}

impl Wire for String {
    fn put(&self, out: &mut Vec<u8>) {
        put_bytes(self.as_bytes(), out);
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(std::str::from_utf8(take_bytes(input)?).ok()?.to_string())
    }
}

impl Wire for Op {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(*self as u8);
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        Op::ALL.get(usize::from(take_byte(input)?)).copied()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        if let Some(value) = self {
            value.put(out);
        }
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        Some(if bool::take(input)? {
            Some(T::take(input)?)
        } else {
            None
        })
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        (self.len() as u64).put(out);
        self.iter().for_each(|item| item.put(out));
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        // Grown item by item, so that a damaged length cannot ask for more memory than the input.
        (0..u64::take(input)?).map(|_| T::take(input)).collect()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
        self.1.put(out);
    }
    fn take(input: &mut &[u8]) -> Option<Self> {
        Some((A::take(input)?, B::take(input)?))
    }
}

wire!(struct Span { start, end });
wire!(enum SiteKind { 0 Operation, 1 Call, 2 Other, 3 Closure });
wire!(struct Site {
    kind, text, callee, span, operator, operands, replaceable, capturable, repeatable, is_conditional
});
wire!(struct Branch { span, arms, is_loop, iterator });
wire!(struct Range { name, low, high });
wire!(struct Declaration { callee, parameters, formula });
wire!(struct Options {
    domain, tolerance, threshold, intended, vectors, accept, declarations, patch, relied_on, accepted_at
});
wire!(struct Function {
    path, fingerprint, package_dir, file, span, options, parameters, steady, sites, branches,
    untraceable, rounds_once, conditional_writes
});
wire!(enum Relation {
    0 Lt, 1 Le, 2 Gt, 3 Ge, 4 Eq, 5 Ne, 6 IsNan, 7 IsFinite, 8 IsInfinite, 9 IsNormal,
    10 IsSignNegative, 11 IsSignPositive
});
