//! Circles, spheres and triangles.

use ofp_runtime::ofp_guard;

/// A circle, or a great circle of a sphere.
pub struct Circle {
    /// Its radius.
    pub radius: f64,
}

impl Circle {
    /// The height of the arc over a chord.
    #[ofp_guard(patch = "circle_sagitta")]
    pub fn sagitta(&self, half_chord: f64) -> f64 {
        self.radius - self.apothem(half_chord)
    }

    /// The distance from the centre to a chord.
    #[ofp_guard(relied_on = "a3493b1c9f4726fa")]
    fn apothem(&self, half_chord: f64) -> f64 {
        (self.radius * self.radius - half_chord * half_chord).sqrt()
    }

    /// The area between an arc and its chord.
    #[ofp_guard(patch = "circle_segment_area")]
    pub fn segment_area(&self, angle: f64) -> f64 {
        self.radius * self.radius * (angle - angle.sin()) / 2.0
    }

    /// The distance along the surface to the horizon, from a height above it.
    #[ofp_guard(patch = "circle_horizon")]
    pub fn horizon(&self, height: f64) -> f64 {
        self.radius * (self.radius / (self.radius + height)).acos()
    }
}

/// The side opposite an angle, by the law of cosines.
#[ofp_guard(domain(a = 0.1..=100.0, b = 0.1..=100.0, angle = 0.0..=3.0), patch = "third_side")]
pub fn third_side([a, b]: [f64; 2], angle: f64) -> f64 {
    (a * a + b * b - 2.0 * a * b * angle.cos()).sqrt()
}
