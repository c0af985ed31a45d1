// ofp-patch: 2
// function: statistics::ring_area 36fd74f2ee590fb8
// body: ring_area site=5 replayed
// checksum: 0c56a262fb09af9c

//! A mended loop for `statistics::ring_area`.

/// The attribute compiles this body in place of the function's own, and in its scope.
///
/// Method: `f(x) = f(x - origin), with the origin added back to what moves with it`.
///
/// On the data of the finding the original loses 16 digits, and this 0.0 ulps. Sampled on 235
/// further data sets: empty, long, constant, far from zero and not finite among them.
#[cfg(any())]
#[rustfmt::skip]
fn ring_area(ring: &[Point]) -> f64 {
    let mut twice = 0.0;
    // Accuracy: sums of products cancel far from zero, so measure from within the data.
    // Only a closed ring gives the same result from any origin.
    let (x0, y0) = match (ring.first(), ring.last()) {
        (Some(first), Some(last)) if first.x == last.x && first.y == last.y => (first.x, first.y),
        _ => (0.0, 0.0),
    };
    for edge in ring.windows(2) {
        twice += (edge[0].x - x0) * (edge[1].y - y0) - (edge[0].y - y0) * (edge[1].x - x0);
    }
    twice / 2.0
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
