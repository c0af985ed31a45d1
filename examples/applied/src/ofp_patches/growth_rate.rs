// ofp-patch: 1
// function: applied::finance::growth_rate 8e799acb15f420cf
// splice: value site=0 inputs=3,4,7
// checksum: 2372059adf481eef

//! Accurate values for `applied::finance::growth_rate`.

use ofp_runtime::numbers::Twofold;

/// Stands in for `(end / start).powf(1.0 / years) - 1.0`, or gives `None` where that is to run as
/// written.
///
/// Inside its regions the original loses up to 9.2e15 ulps, and this at most 1.6 ulps. Sampled at
/// 1199 inputs that it was not fitted to, seams and extremes among them.
#[inline]
pub(crate) fn value(end: f64, start: f64, years: f64) -> Option<f64> {
    // An identity that does not cancel.
    let t = end / start;
    if (1.5..1e12).contains(&t) && years.abs() >= 5.0 {
        return Some((t.ln() / years).exp_m1());
    }
    // An identity that does not cancel.
    let u = (start - end) / end;
    if u > -0.6 {
        let v = u.ln_1p() / years;
        if v.abs() < 4.0 {
            return Some((-v).exp_m1());
        }
    }
    // An identity that does not cancel, with its rounding errors carried along.
    if years.abs() >= 200.0 {
        let v = Twofold::new(start);
        let w = (Twofold::new(end) - v) / v;
        let t1 = w.get();
        if t1 > 0.0 {
            let t2 = (t1.ln_1p() + 1.0 / (1.0 + t1) * w.remainder()) / years;
            return Some(t2.exp_m1());
        }
    }
    None
}

#[cfg(test)]
mod tests {
    fn assert_within(got: Option<f64>, truth: f64, ulps: f64) {
        let error = got.map_or(f64::NAN, |got| (got / truth - 1.0).abs() / f64::EPSILON);
        assert!(error <= ulps, "got and true: {:?}", (got, truth));
    }

    #[test]
    fn value_is_accurate() {
        // The inputs, then the true value.
        #[rustfmt::skip]
        let cases = [
            [7.124012300194478, 3.6009142496775963, 38.20921930417494, 0.01801689103716192],
            [56.054460353283595, 37.36921834446757, 178.33841514992733, 0.0022762213045381327],
            [1533.2274758942685, 1021.8079624817439, 7.69753458598573, 0.05413271806508776],
            [7207.06705180234, 4804.711367868226, 51.66991747079345, 0.007878088143130941],
            [358136.5895742548, 139094.02061050446, 883.2, 0.0010714117958875121],
            [3.2530000000000037, 3.253000000000006, 28.529119301711038, -2.392587321601433e-17],
            [22.547723368819895, 22.547723368790482, 4.738189600665146, 2.7531061562549287e-13],
            [48.309876339147856, 48.30987633914632, 401.7961124088572, 7.90682813100013e-17],
            [279.1103815408369, 6191.86439267324, 114.39277322188698, -0.026730474582056272],
            [6.049e5, 682951.2503292249, 926.7885277376984, -0.00013093858731662625],
            [262913.9032016404, 2.621963552368855e-7, 859.4142416178144, 0.03267670372527701],
            [164992.62535413925, 2.6028090687714082e-8, 6.064341136868376e19, 4.860832341527174e-19],
            [-204779725.5301512, -1.3481232312490813e-15, 1.1128842028944925e184, 4.796321870660356e-183],
            [-9.868570081877559, -8.865824353259454e-194, -9.625026302879462e182, -4.642155200657288e-181],
            [1.0077700036380718e308, 1.5858274359257872e235, -1.6748539394686196e297, -1.0008953109168714e-295],
        ];
        for case in cases {
            let got = super::value(case[0], case[1], case[2]);
            assert_within(got, case[3], 6.0);
        }
    }
}
