//! Horizontal bars with a name beside each.

use maud::{Markup, html};

use super::{Axis, DARK, GRID, Mark, WIDTH, canvas, label, legend, line, px};
use crate::report::format::shortened;

pub const MOST_ROWS: usize = 15;
const LONGEST_NAME: usize = 30;
const ROW: f64 = 22.0;

/// Each bar runs from the chart's base to its value; there is one for each series.
pub struct Row {
    pub name: String,
    pub values: Vec<f64>,
}

/// Rows past `MOST_ROWS` are left out. With no `base`, bars start at the axis's low end.
pub fn draw(axis: Axis, base: Option<f64>, series: &[(&str, &str)], rows: &[Row]) -> Markup {
    let rows = &rows[..rows.len().min(MOST_ROWS)];
    let axis = axis.covering(rows.iter().flat_map(|row| row.values.iter().copied()).chain(base)).rounded();
    let left =
        12.0 + 6.9 * rows.iter().map(|row| row.name.chars().count().min(LONGEST_NAME)).max().unwrap_or(0).max(2) as f64;
    let (width, bottom, thickness) =
        (WIDTH - left - 22.0, 4.0 + ROW * rows.len() as f64, (ROW - 7.0) / series.len() as f64);
    let at = |value: f64| left + width * axis.fraction(value).clamp(0.0, 1.0);
    let start = base.map_or(left, at);
    let ticks = axis.ticks();
    // Long names leave room for only some of the labels.
    let widest = ticks.iter().map(|(_, text)| text.len()).max().unwrap_or(0) as f64 * 7.5 + 6.0;
    let named: Vec<_> = ticks.iter().filter(|(_, text)| !text.is_empty()).collect();
    let stride = (widest * named.len().saturating_sub(1) as f64 / width).ceil().max(1.0) as usize;
    let content = html! {
        @for (fraction, _) in &ticks { (line([left + width * fraction, 0.0], [left + width * fraction, bottom], GRID)) }
        @for (fraction, text) in named.into_iter().step_by(stride) { (label([left + width * fraction, bottom + 11.0], "middle", text)) }
        @for (index, row) in rows.iter().enumerate() {
            @let top = 4.0 + ROW * index as f64;
            (label([left - 6.0, top + ROW / 2.0 - 2.0], "end", &shortened(&row.name, LONGEST_NAME)))
            @for (place, (&value, (_, colour))) in row.values.iter().zip(series).enumerate().filter(|(_, (value, _))| axis.can_show(**value)) {
                rect x=(px(start.min(at(value)))) y=(px(top + 1.5 + thickness * place as f64)) width=(px((at(value) - start).abs())) height=(px(thickness)) fill=(colour) {}
            }
        }
        (line([start, 0.0], [start, bottom], DARK))
        (label([left + width / 2.0, bottom + 29.0], "middle", &shortened(&axis.title, 44)))
    };
    html! { (canvas(bottom + 40.0, &axis.title, content)) (legend(series.iter().map(|&(name, colour)| (name, colour, Mark::Line)))) }
}
