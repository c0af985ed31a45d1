// ofp-patch: 2
// function: statistics::ring_area 36fd74f2ee590fb8
// body: ring_area site=5 replayed
// checksum: 68f531377f66f63d

//! A mended loop for `statistics::ring_area`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `f(x) = f(x - origin), with the origin added back to what moves with it`.
///
/// On the data of the finding the original loses 16 digits, and this 0.0 ulps. Sampled on 276
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn ring_area(ring: &[Point]) -> f64 {
    let mut twice_shifted = 0.0;
    // Accuracy: sums of products cancel when the data lie far from zero, so measure from a point
    // among them.
    // Only a closed ring gives the same result from any origin.
    let (x_origin, y_origin) = match (ring.first(), ring.last()) {
        (Some(first), Some(last))
            if last.x - first.x == 0.0 && last.y - first.y == 0.0 => (first.x, first.y),
        _ => (0.0, 0.0),
    };
    for edge in ring.windows(2) {
        twice_shifted += (edge[0].x - x_origin) * (edge[1].y - y_origin) - (edge[0].y - y_origin) * (edge[1].x - x_origin);
    }
    twice_shifted / 2.0
}

#[cfg(test)]
#[rustfmt::skip]
mod tests {
    #[test]
    fn ring_area_is_accurate() {
        let ring = [crate::Point { x: 1_700_000_000.5, y: 1_700_000_000.5 },
            crate::Point { x: 1_700_000_005.5, y: 1_700_000_000.5 },
            crate::Point { x: 1_700_000_005.5, y: 1_700_000_006.5 },
            crate::Point { x: 1_700_000_000.5, y: 1_700_000_006.5 },
            crate::Point { x: 1_700_000_000.5, y: 1_700_000_000.5 }];
        let got: f64 = crate::ring_area(&ring);
        let truth = 30.0;
        assert!((got - truth).abs() <= 1e-14, "got and true: {:?}", (got, truth));
    }
}
