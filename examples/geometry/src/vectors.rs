//! Vectors and rotations.

use ofp_runtime::ofp_guard;

/// A vector in space.
#[derive(Clone, Copy, Debug)]
pub struct Vec3 {
    /// Its first coordinate.
    pub x: f32,
    /// Its second coordinate.
    pub y: f32,
    /// Its third coordinate.
    pub z: f32,
}

impl Vec3 {
    /// The vector with these coordinates.
    pub const fn new(x: f32, y: f32, z: f32) -> Self {
        Self { x, y, z }
    }

    /// The dot product.
    #[ofp_guard]
    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// The angle between two vectors of unit length, in radians.
    #[ofp_guard(patch = "vec3_angle_to")]
    pub fn angle_to(self, other: Self) -> f32 {
        self.dot(other).acos()
    }
}

/// A rotation, as a quaternion of unit norm.
#[derive(Clone, Copy, Debug)]
pub struct Rotation {
    /// The real part.
    pub w: f32,
    /// The imaginary part along the first axis.
    pub x: f32,
    /// The same along the second.
    pub y: f32,
    /// The same along the third.
    pub z: f32,
}

impl Rotation {
    /// The angle by which it raises the nose, in radians.
    #[ofp_guard(patch = "rotation_pitch")]
    pub fn pitch(self) -> f32 {
        (2.0 * (self.w * self.y - self.x * self.z)).asin()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_angle() {
        let angle = Vec3::new(1.0, 0.0, 0.0).angle_to(Vec3::new(0.6, 0.8, 0.0));
        assert!((angle - 0.927_295).abs() < 1e-5);
    }

    #[test]
    fn a_pitch() {
        let [w, x, y, z] = [0.983_347_4, 0.034_270_8, 0.106_020_5, 0.143_572_2];
        assert!((Rotation { w, x, y, z }.pitch() - 0.2).abs() < 1e-5);
    }
}
