//! Number types built from f64, for patches that need more range or one exact product.
