//! Error against input, both on log scales, as an SVG that needs nothing outside itself.

use ofp_core::engine::{Plot, PlotPoint};
use ofp_core::model::FloatType;

use super::markup::escape;
use super::wording::shortened;
use crate::number;

/// The width of a plot on a desktop.
pub const WIDE: f64 = 760.0;
/// Its width on a phone, where the text of a wide one would be too small to read.
pub const NARROW: f64 = 380.0;
const HEIGHT: f64 = 330.0;
const LEFT: f64 = 64.0;
const RIGHT_MARGIN: f64 = 24.0;
const TOP: f64 = 62.0;
const BOTTOM: f64 = HEIGHT - 50.0;
/// Between the panel of negative inputs and that of positive ones.
const GAP: f64 = 28.0;
/// Errors under a tenth of an ulp, zero included, lie on the bottom edge.
const FLOOR: f64 = -1.0;
/// An infinite error, or a NaN where a number was due, lies at 1e19 ulps.
const CEILING: f64 = 19.0;

const BEFORE: &str = "#d55e00";
const AFTER: &str = "#0072b2";
const REGION: &str = "#dcedf7";

/// The inputs of one sign, in order, and the stretch of the picture that they take.
struct Panel {
    points: Vec<PlotPoint>,
    left: f64,
    right: f64,
}

fn decades(ulps: f64) -> f64 {
    if ulps.is_nan() {
        return CEILING;
    }
    ulps.max(0.0).log10().clamp(FLOOR, CEILING)
}

/// Round exponents from `low` to `high`, at most about `most` of them.
fn ticks(low: f64, high: f64, most: f64) -> impl Iterator<Item = i32> {
    let steps = [1, 2, 4, 5, 10, 20, 50, 100];
    let fits = |step: &i32| (high - low) / f64::from(*step) <= most;
    let step = steps.into_iter().find(fits).unwrap_or(200);
    (low.ceil() as i32..=high.floor() as i32).filter(move |exponent| exponent % step == 0)
}

fn power_of_ten(exponent: i32) -> String {
    match exponent {
        0..=2 => 10_i32.pow(exponent.unsigned_abs()).to_string(),
        _ => format!("1e{exponent}"),
    }
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    let words = escape(words);
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{words}</text>\n")
}

fn dots(colour: &str, points: impl Iterator<Item = (f64, f64)>) -> String {
    let path: String = points.map(|(x, y)| format!("M{x:.1} {y:.1}h0")).collect();
    format!(
        "<path d=\"{path}\" stroke=\"{colour}\" stroke-width=\"3.5\" stroke-linecap=\"round\"/>\n"
    )
}

impl Panel {
    fn x(&self, at: f64) -> f64 {
        let [first, last] = self.ends().map(|end| end.abs().log10());
        let share = (at.abs().log10() - first) / (last - first);
        let share = if share.is_finite() { share } else { 0.5 };
        self.left + share * (self.right - self.left)
    }

    fn ends(&self) -> [f64; 2] {
        [self.points[0].at, self.points[self.points.len() - 1].at]
    }

    fn background(&self) -> String {
        let mut svg = String::new();
        let runs = self
            .points
            .chunk_by(|a, b| a.after.is_some() == b.after.is_some());
        for run in runs.filter(|run| run[0].after.is_some()) {
            let (from, to) = (self.x(run[0].at), self.x(run[run.len() - 1].at));
            svg += &format!(
                "<rect x=\"{from:.1}\" y=\"{TOP}\" width=\"{:.1}\" height=\"{}\" fill=\"{REGION}\"/>\n",
                (to - from).max(2.0),
                BOTTOM - TOP
            );
        }
        let [first, last] = self.ends();
        let (a, b) = (first.abs().log10(), last.abs().log10());
        let sign = if first < 0.0 { "-" } else { "" };
        let room = ((self.right - self.left) / 62.0).max(3.0);
        let mut marks: Vec<_> = ticks(a.min(b), a.max(b), room)
            .map(|e| (10_f64.powf(e.into()), format!("{sign}{}", power_of_ten(e))))
            .collect();
        if marks.len() < 2 {
            marks = [first, last].map(|at| (at, format!("{at:.2e}"))).into();
        }
        for (at, label) in marks {
            let x = self.x(at);
            svg += &format!("<path d=\"M{x:.1} {BOTTOM}v5\" stroke=\"#555\"/>\n");
            svg += &text(x, BOTTOM + 18.0, "middle", &label);
        }
        let (left, right) = (self.left, self.right);
        svg + &format!("<path d=\"M{left:.1} {BOTTOM}H{right:.1}\" stroke=\"#555\"/>\n")
    }
}

fn panels(plot: &Plot, right: f64) -> Vec<Panel> {
    let mut points = plot.points.clone();
    points.retain(|point| point.at.is_finite() && point.at != 0.0);
    points.sort_by(|a, b| a.at.total_cmp(&b.at));
    let sides: Vec<_> = points
        .chunk_by(|a, b| (a.at < 0.0) == (b.at < 0.0))
        .collect();
    let pitch = (right - LEFT + GAP) / sides.len() as f64;
    let panel = |(index, side): (usize, &[PlotPoint])| Panel {
        points: side.to_vec(),
        left: LEFT + pitch * index as f64,
        right: LEFT + pitch * (index + 1) as f64 - GAP,
    };
    sides.into_iter().enumerate().map(panel).collect()
}

fn legend(left: f64, is_patched: bool, tolerance: f64) -> String {
    let mut svg = dots(BEFORE, [(left + 4.0, 42.0)].into_iter());
    svg += &text(left + 14.0, 46.0, "start", "before");
    let mut x = left + 68.0;
    if is_patched {
        svg += &dots(AFTER, [(x, 42.0)].into_iter());
        svg += &text(x + 10.0, 46.0, "start", "after");
        x += 50.0;
        svg += &format!("<path d=\"M{x} 36h18v12h-18z\" fill=\"{REGION}\"/>\n");
        svg += &text(x + 24.0, 46.0, "start", "patch region");
        x += 112.0;
    }
    svg += &format!("<path d=\"M{x} 42h18\" stroke=\"#555\" stroke-dasharray=\"5 3\"/>\n");
    let words = format!("tolerance, {}", number::ulps(tolerance));
    svg + &text(x + 24.0, 46.0, "start", &words)
}

/// What the horizontal axis measures, with a name of at most `room` characters.
fn axis(plot: &Plot, float: FloatType, room: usize) -> String {
    let (name, centre) = (
        shortened(&plot.axis, room),
        number::exact(plot.centre, float),
    );
    match plot.centre == 0.0 {
        true => name,
        false => format!("distance of {name} from {centre}"),
    }
}

/// Draws the plot at some width; `None` if it has no points.
pub fn svg(plot: &Plot, tolerance: f64, float: FloatType, width: f64) -> Option<String> {
    let right = width - RIGHT_MARGIN;
    let panels = panels(plot, right);
    // Where the title and the legend start, and about how many characters fit after that.
    let start = if width < WIDE { 4.0 } else { LEFT };
    let room = ((width - start) / 8.5) as usize;
    let points =
        || (panels.iter()).flat_map(|p| p.points.iter().map(|point| (p.x(point.at), point)));
    let errors = points().flat_map(|(_, point)| [point.before, point.after.unwrap_or(0.0)]);
    let worst = errors.map(decades).reduce(f64::max)?;
    let top = worst.max(decades(tolerance)).max(1.0).floor() + 1.0;
    let y = |decades: f64| BOTTOM - (decades - FLOOR) / (top - FLOOR) * (BOTTOM - TOP);

    let title = shortened(&format!("Error of {}", plot.expression), room);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {HEIGHT}\" \
         width=\"{width}\" height=\"{HEIGHT}\" role=\"img\" font-family=\"sans-serif\" \
         font-size=\"12\" fill=\"#222\">\n<title>{}</title>\n\
         <rect width=\"{width}\" height=\"{HEIGHT}\" fill=\"#fff\"/>\n\
         <g font-size=\"14\" font-weight=\"bold\">{}</g>\n",
        escape(&title),
        text(start, 22.0, "start", &title),
    );
    svg += &legend(
        start,
        points().any(|(_, point)| point.after.is_some()),
        tolerance,
    );
    svg.extend(panels.iter().map(Panel::background));
    for exponent in ticks(0.0, top, 6.0) {
        let y = y(exponent.into());
        svg += &format!("<path d=\"M{LEFT} {y:.1}H{right}\" stroke=\"#000\" opacity=\".1\"/>\n");
        svg += &text(LEFT - 8.0, y + 4.0, "end", &power_of_ten(exponent));
    }
    svg += &format!(
        "<path d=\"M{LEFT} {:.1}H{right}\" stroke=\"#555\" stroke-dasharray=\"5 3\"/>\n",
        y(decades(tolerance))
    );
    svg += &dots(BEFORE, points().map(|(x, p)| (x, y(decades(p.before)))));
    let after = points().filter_map(|(x, p)| Some((x, y(decades(p.after?)))));
    svg += &dots(AFTER, after);

    let middle = f64::midpoint(LEFT, right);
    svg += &text(
        middle,
        HEIGHT - 12.0,
        "middle",
        &axis(plot, float, room / 2),
    );
    let unit = format!("error in ulps of {}", float.name());
    let side = text(-f64::midpoint(TOP, BOTTOM), 18.0, "middle", &unit);
    Some(svg + &format!("<g transform=\"rotate(-90)\">{side}</g>\n</svg>"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plot(points: &[(f64, f64, Option<f64>)]) -> Plot {
        let point = |&(at, before, after)| PlotPoint { at, before, after };
        Plot {
            expression: "a < b".into(),
            axis: "</svg>".into(),
            centre: 0.0,
            held: Vec::new(),
            points: points.iter().map(point).collect(),
        }
    }

    #[test]
    fn each_sign_has_its_region_and_text_is_escaped() {
        let points = [
            (-1.0, 0.0, None),
            (-1e-9, f64::NAN, Some(0.5)),
            (1e-9, f64::INFINITY, Some(0.0)),
            (1.0, 2.0, None),
        ];
        let svg = svg(&plot(&points), 8.0, FloatType::F64, WIDE).unwrap();
        assert_eq!(svg.matches(&format!("\" y=\"{TOP}\" width")).count(), 2);
        assert_eq!(svg.matches("</svg>").count(), 1);
        assert!(svg.contains("a &lt; b") && svg.contains(">-1e-4<"));
        assert!(!svg.contains("NaN") && !svg.contains("inf"));
    }

    #[test]
    fn one_point_is_drawn_and_none_is_not() {
        assert!(
            !svg(&plot(&[(2.0, 9.0, None)]), 8.0, FloatType::F64, WIDE)
                .unwrap()
                .contains("NaN")
        );
        assert_eq!(svg(&plot(&[]), 8.0, FloatType::F64, WIDE), None);
    }
}
