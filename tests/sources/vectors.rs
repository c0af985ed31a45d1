//! Code on the vectors of other crates. Each `bad_` function has a fault, and no `good_` one has.

use euclid::default::{Point2D, Vector2D};
use glam::{DVec3, Quat, Vec3, Vec3A, Vec4};
use num_complex::Complex64;

pub fn bad_angle(a: Vec3, b: Vec3) -> f32 {
    a.normalize().dot(b.normalize()).acos()
}

pub fn bad_simd_angle(a: Vec3A, b: Vec3A) -> f32 {
    (a.dot(b) / (a.length() * b.length())).acos()
}

pub fn bad_distance(a: Vec4, b: Vec4) -> f32 {
    (a.length_squared() + b.length_squared() - 2.0 * a.dot(b)).abs().sqrt()
}

pub fn bad_turn(q: Quat, r: Quat) -> f32 {
    2.0 * q.dot(r).abs().acos()
}

pub fn bad_area(a: Point2D<f64>, b: Point2D<f64>, c: Point2D<f64>) -> f64 {
    let (a, b, c): (Vector2D<f64>, Vector2D<f64>, Vector2D<f64>) = (a.to_vector(), b.to_vector(), c.to_vector());
    (a.cross(b) + b.cross(c) + c.cross(a)) / 2.0
}

pub fn bad_growth(z: Complex64) -> f64 {
    (z.exp() - 1.0).re
}

pub fn good_angle(a: Vec3, b: Vec3) -> f32 {
    a.cross(b).length().atan2(a.dot(b))
}

pub fn good_step(position: DVec3, velocity: DVec3, dt: f64) -> DVec3 {
    position + velocity * dt
}

pub fn good_distance(a: Point2D<f64>, b: Point2D<f64>) -> f64 {
    (a - b).length()
}

pub fn far_speed(velocity: Vec3) -> f32 {
    3.6 * velocity.length()
}
