//! The entries, one file a family.

mod bessel;
mod carlson;
mod carlson_series;
mod carlson_values;
mod cylinder;
mod dilog;
mod elliptic;
mod error;
mod fermi_dirac;
mod fresnel;
mod gamma;
mod incomplete_gamma;
mod integrals;
mod inverse_error;
mod lambert;
mod legendre;
mod polygamma;
mod spherical;
mod zeta;

/// Each family's entries. A function of one argument comes before its general form.
pub static FAMILIES: &[&[super::Entry]] = &[
    error::ENTRIES,
    inverse_error::ENTRIES,
    gamma::ENTRIES,
    polygamma::ENTRIES,
    incomplete_gamma::ENTRIES,
    zeta::ENTRIES,
    bessel::ENTRIES,
    spherical::ENTRIES,
    dilog::ENTRIES,
    integrals::ENTRIES,
    lambert::ENTRIES,
    fresnel::ENTRIES,
    fermi_dirac::ENTRIES,
    legendre::ENTRIES,
    carlson::ENTRIES,
    elliptic::ENTRIES,
];
