//! SVG drawings. They are built here from an escaping template, since plotting crates neither escape
//! labels by construction nor give the scalable text that a printed page needs.

mod axis;
pub mod bars;
mod chart;
pub mod event_tree;
pub mod stereonet;

use maud::{Markup, html};

pub use self::axis::Axis;
pub use self::chart::{Chart, Mark};

pub const WIDTH: f64 = 480.0;
/// Okabe and Ito's colours, which stay apart under colour blindness.
pub const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];
pub const BLUE: &str = COLOURS[0];
pub const RED: &str = COLOURS[1];
pub const GREEN: &str = COLOURS[2];
pub const DARK: &str = COLOURS[6];
pub const GREY: &str = "#a9b2bd";
const GRID: &str = "#e3e7ec";

/// A coordinate, kept short and within what a renderer can take.
fn px(value: f64) -> String {
    format!("{:.1}", if value.is_nan() { 0.0 } else { value.clamp(-1e4, 1e4) })
}

fn canvas(height: f64, label: &str, content: Markup) -> Markup {
    html! { svg viewBox={ "0 0 " (WIDTH) " " (px(height)) } role="img" aria-label=(label) { (content) } }
}

fn line([x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: &str) -> Markup {
    html! { line x1=(px(x1)) y1=(px(y1)) x2=(px(x2)) y2=(px(y2)) stroke=(colour) {} }
}

/// `anchor` is start, middle or end.
fn label([x, y]: [f64; 2], anchor: &str, text: &str) -> Markup {
    html! { text x=(px(x)) y=(px(y + 4.0)) text-anchor=(anchor) { (text) } }
}

/// It stands below the drawing, where it can cover nothing.
fn legend<'a>(entries: impl Iterator<Item = (&'a str, &'a str, Mark)>) -> Markup {
    html! {
        div.legend {
            @for (name, colour, mark) in entries.filter(|(name, ..)| !name.is_empty()) {
                span { svg viewBox="0 0 20 10" aria-hidden="true" { (mark.draw(&mark.sample(), colour)) } (super::format::shortened(name, 40)) }
            }
        }
    }
}
