//! Physics, in SI units.

use ofp_runtime::ofp_guard;

/// The speed of light.
const C: f64 = 299_792_458.0;
/// Planck's constant over Boltzmann's.
const H_OVER_K: f64 = 4.799243073e-11;

/// A moving body.
pub struct Body {
    /// Its rest mass.
    pub mass: f64,
    /// Its speed.
    pub speed: f64,
}

impl Body {
    /// Its relativistic kinetic energy.
    #[ofp_guard(patch = "body_kinetic_energy")]
    pub fn kinetic_energy(&self) -> f64 {
        let rest = self.mass * C * C;
        rest / (1.0 - self.speed * self.speed / (C * C)).sqrt() - rest
    }
}

/// Planck's law, without its constant factor.
#[ofp_guard(patch = "planck")]
pub fn planck(frequency: f64, temperature: f64) -> f64 {
    frequency.powi(3) / ((H_OVER_K * frequency / temperature).exp() - 1.0)
}

/// The Langevin function of a moment in a field.
#[ofp_guard(patch = "langevin")]
pub fn langevin(field: f64, moment: f64) -> f64 {
    let x = field * moment;
    1.0 / x.tanh() - 1.0 / x
}

/// The distance fallen from rest against linear drag.
#[ofp_guard(patch = "drag_fall")]
pub fn drag_fall(gravity: f64, drag: f64, time: f64) -> f64 {
    gravity / drag * (time - (1.0 - (-drag * time).exp()) / drag)
}

/// The gravitational redshift, if the light starts outside the Schwarzschild radius.
#[ofp_guard(patch = "redshift")]
pub fn redshift(schwarzschild: f64, radius: f64) -> Option<f64> {
    if radius <= schwarzschild {
        return None;
    }
    Some(1.0 / (1.0 - schwarzschild / radius).sqrt() - 1.0)
}

/// The field on the axis of two opposite unit charges.
#[ofp_guard(patch = "dipole")]
pub fn dipole(distance: f64, offset: f64) -> f64 {
    let (near, far) = (distance - offset, distance + offset);
    1.0 / (near * near) - 1.0 / (far * far)
}

/// The heat capacity of one mode of an Einstein solid.
#[ofp_guard(patch = "einstein_heat")]
pub fn einstein_heat(theta: f64, temperature: f64) -> f64 {
    let x = theta / temperature;
    x * x * x.exp() / (x.exp() - 1.0).powi(2)
}
