//! Draws the SVG chart of compression ratio against decode speed.

use super::codecs::{BUILTIN, TRAINED};
use super::measure::Measured;

// The edges of the plot area, in pixels.
const LEFT: f64 = 60.0;
const RIGHT: f64 = 620.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 310.0;

/// The speeds marked on the logarithmic axis, in MB/s.
const SPEEDS: [f64; 6] = [30.0, 100.0, 300.0, 1000.0, 3000.0, 10000.0];

/// The speeds at the two ends of that axis.
const SLOWEST: f64 = 20.0;
const FASTEST: f64 = 10_000.0;

pub fn svg(means: &Measured) -> String {
    let highest = means
        .codecs
        .iter()
        .map(|codec| codec.ratio)
        .fold(2.0, f64::max)
        .ceil();
    let log_scale = |speed: f64| (speed.max(SLOWEST) / SLOWEST).ln();
    let x = |speed: f64| LEFT + (RIGHT - LEFT) * log_scale(speed) / log_scale(FASTEST);
    let y = |ratio: f64| BOTTOM - (BOTTOM - TOP) * ratio / highest;
    let text = |x: f64, y: f64, style: &str, words: &str| {
        format!("<text x='{x:.0}' y='{y:.0}' {style}>{words}</text>\n")
    };
    let line = |x1: f64, y1: f64, x2: f64, y2: f64| {
        format!("<path d='M{x1:.0} {y1:.0}L{x2:.0} {y2:.0}' stroke='#ddd'/>\n")
    };
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' width='660' height='360' font-family='sans-serif' font-size='13'>\n\
         <rect width='660' height='360' fill='white'/>\n",
    );
    svg += &text(
        LEFT,
        24.0,
        "font-weight='bold'",
        "Compression ratio, one value at a time. Blue keeps the order.",
    );
    svg += &text(
        (LEFT + RIGHT) / 2.0,
        BOTTOM + 40.0,
        "text-anchor='middle'",
        "decode speed, MB/s",
    );
    for speed in SPEEDS {
        svg += &line(x(speed), TOP, x(speed), BOTTOM);
        svg += &text(
            x(speed),
            BOTTOM + 18.0,
            "text-anchor='middle'",
            &speed.to_string(),
        );
    }
    for ratio in (0..=highest as u32).map(f64::from) {
        svg += &line(LEFT, y(ratio), RIGHT, y(ratio));
        svg += &text(
            LEFT - 8.0,
            y(ratio) + 4.0,
            "text-anchor='end'",
            &ratio.to_string(),
        );
    }
    for codec in &means.codecs {
        let fill = if [TRAINED, BUILTIN].contains(&codec.codec) {
            "fill='#0b5cad'"
        } else {
            "fill='#555'"
        };
        let (x, y) = (x(codec.decode), y(codec.ratio));
        svg += &format!("<circle cx='{x:.0}' cy='{y:.0}' r='5' {fill}/>\n");
        svg += &text(x + 9.0, y + 4.0, fill, codec.codec);
    }
    svg + "</svg>\n"
}
