/// `(a[0] - a[1]) * (b[0] - b[1]) - (c[0] - c[1]) * (d[0] - d[1])`, with its exact sign.
fn exact_determinant(a: [f64; 2], b: [f64; 2], c: [f64; 2], d: [f64; 2]) -> f64 {
    let (left, right) = ((a[0] - a[1]) * (b[0] - b[1]), (c[0] - c[1]) * (d[0] - d[1]));
    let rounding = 2.0 * f64::EPSILON * (left.abs() + right.abs());
    if (left - right).abs() >= rounding || !rounding.is_finite() {
        return left - right;
    }
    // Too close to call. Each product is two floats, and each sum keeps what it rounds away.
    let mut parts = Vec::with_capacity(16);
    for &(u, v) in &[(a, b), ([c[1], c[0]], d)] {
        for &(x, y) in &[(u[0], v[0]), (-u[0], v[1]), (-u[1], v[0]), (u[1], v[1])] {
            for &term in &[x.mul_add(y, -x * y), x * y] {
                let total = parts.iter_mut().fold(term, |total, part: &mut f64| {
                    let sum = total + *part;
                    *part = (total - (sum - (sum - total))) + (*part - (sum - total));
                    sum
                });
                parts.push(total);
            }
        }
    }
    parts.iter().sum()
}
