//! Holds each function, at inputs that users pass, to a stable formula in f64. Without the patches,
//! this fails.

use geometry::shapes::{flatness, signed_area, solid_angle};
use geometry::vectors::{Rotation, Vec3};

#[track_caller]
fn assert_near(got: f32, truth: f64) {
    let error = (f64::from(got) / truth - 1.0).abs();
    assert!(error <= 8.0 * f64::from(f32::EPSILON), "{got} for {truth}");
}

#[test]
fn results_are_accurate() {
    let corners = [[2700.25, 7500.5], [2701.5, 7500.75], [2700.5, 7502.0]];
    assert_near(signed_area(corners[0], corners[1], corners[2]), 0.906_25);

    let angle = 1.0 / 1024.0;
    let quarter = f64::from(angle) / 4.0;
    assert_near(flatness(500.0, angle), 1000.0 * quarter.sin().powi(2));

    let squared = (7.0f64 / 1500.0).powi(2);
    let cap = std::f64::consts::TAU * squared / (1.0 + (1.0 - squared).sqrt());
    assert_near(solid_angle(7.0, 1500.0), cap);

    for y in (1..200u8).map(f32::from) {
        let length = (5.0 + y * y).sqrt();
        let unit = Vec3::new(1.0 / length, y / length, 2.0 / length);
        assert!(unit.angle_to(unit) < 1e-3, "{unit:?}");
    }

    let half = std::f32::consts::FRAC_1_SQRT_2.next_up();
    let [w, x, y, z] = [half, 0.0, half, 0.0];
    assert_near(Rotation { w, x, y, z }.pitch(), std::f64::consts::FRAC_PI_2);
}
