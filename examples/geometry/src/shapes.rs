//! Triangles, arcs and cones.

use std::f32::consts::TAU;

use ofp_runtime::ofp_guard;

/// The area of a triangle, which is negative if its corners run clockwise.
#[ofp_guard(patch = "signed_area")]
pub fn signed_area(a: [f32; 2], b: [f32; 2], c: [f32; 2]) -> f32 {
    let ab = a[0] * b[1] - a[1] * b[0];
    let bc = b[0] * c[1] - b[1] * c[0];
    let ca = c[0] * a[1] - c[1] * a[0];
    (ab + bc + ca) / 2.0
}

/// How far an arc of this angle strays from its chord.
#[ofp_guard(patch = "flatness")]
pub fn flatness(radius: f32, angle: f32) -> f32 {
    radius * (1.0 - (angle / 2.0).cos())
}

/// The solid angle that a ball covers, seen from a distance.
#[ofp_guard(patch = "solid_angle")]
pub fn solid_angle(radius: f32, distance: f32) -> f32 {
    let sine = radius / distance;
    TAU * (1.0 - (1.0 - sine * sine).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_triangle() {
        assert_eq!(signed_area([0.0, 0.0], [1.0, 0.0], [0.0, 1.0]), 0.5);
    }

    #[test]
    fn a_third_of_a_circle() {
        assert!((flatness(2.0, TAU / 3.0) - 1.0).abs() < 1e-6);
    }

    #[test]
    fn a_near_ball() {
        assert!((solid_angle(3.0, 5.0) - TAU / 5.0).abs() < 1e-6);
    }
}
