//! Lines, points and areas on two axes.

use maud::{Markup, html};

use super::{Axis, DARK, GRID, WIDTH, canvas, label, legend, line, px};

const LEFT: f64 = 64.0;
const TOP: f64 = 10.0;
const SIZE: [f64; 2] = [WIDTH - LEFT - 22.0, 240.0];
const MOST_POINTS: usize = 3000;

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Line,
    Dashed,
    Faint,
    Points,
    /// A closed outline, filled lightly.
    Area,
}

impl Mark {
    pub(super) fn sample(self) -> Vec<[f64; 2]> {
        match self {
            Self::Points => vec![[10.0, 5.0]],
            Self::Area => vec![[0.0, 0.0], [20.0, 0.0], [20.0, 10.0], [0.0, 10.0]],
            _ => vec![[0.0, 5.0], [20.0, 5.0]],
        }
    }

    pub(super) fn draw(self, points: &[[f64; 2]], colour: &str) -> Markup {
        let path = || points.iter().map(|&[x, y]| format!("{},{}", px(x), px(y))).collect::<Vec<_>>().join(" ");
        html! {
            @match self {
                Self::Points => g fill=(colour) { @for &[x, y] in points { circle cx=(px(x)) cy=(px(y)) r=(if points.len() > 200 { 1.6 } else { 3.2 }) {} } },
                Self::Area => polygon points=(path()) fill=(colour) fill-opacity="0.25" {},
                _ => polyline points=(path()) fill="none" stroke=(colour) stroke-width=(if self == Self::Faint { 0.8 } else { 1.9 }) stroke-dasharray=[(self == Self::Dashed).then_some("5 4")] {},
            }
        }
    }
}

struct Series {
    name: String,
    colour: &'static str,
    mark: Mark,
    points: Vec<[f64; 2]>,
    sets_range: bool,
}

pub struct Chart {
    axes: [Axis; 2],
    series: Vec<Series>,
    /// How many times longer a unit of y is drawn than one of x.
    aspect: Option<f64>,
    points_down: bool,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { axes: [x, y], series: Vec::new(), aspect: None, points_down: false }
    }

    pub fn with_aspect(self, aspect: f64) -> Self {
        Self { aspect: Some(aspect), ..self }
    }

    /// For depth.
    pub fn pointing_down(self) -> Self {
        Self { points_down: true, ..self }
    }

    /// A series with an empty name stays out of the legend.
    pub fn add(
        &mut self,
        name: impl Into<String>,
        colour: &'static str,
        mark: Mark,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) {
        let points: Vec<[f64; 2]> =
            points.into_iter().filter(|&[x, y]| self.axes[0].can_show(x) && self.axes[1].can_show(y)).collect();
        let points: Vec<[f64; 2]> = points.iter().step_by(points.len() / MOST_POINTS + 1).copied().collect();
        let mark = if points.len() == 1 { Mark::Points } else { mark };
        self.series.extend((!points.is_empty()).then(|| Series {
            name: name.into(),
            colour,
            mark,
            points,
            sets_range: true,
        }));
    }

    /// As `add`, but cut off at the range that the other series set.
    pub fn add_within(
        &mut self,
        name: impl Into<String>,
        colour: &'static str,
        mark: Mark,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) {
        let before = self.series.len();
        self.add(name, colour, mark, points);
        self.series[before..].iter_mut().for_each(|series| series.sets_range = false);
    }

    /// The area between two edges, each given in the same direction.
    pub fn add_band(&mut self, name: &str, colour: &'static str, edges: impl Iterator<Item = [[f64; 2]; 2]>) {
        let (lower, upper): (Vec<_>, Vec<_>) = edges.map(|[lower, upper]| (lower, upper)).unzip();
        self.add(name, colour, Mark::Area, lower.into_iter().chain(upper.into_iter().rev()));
    }

    pub fn draw(self) -> Markup {
        let values = |axis: usize| {
            self.series
                .iter()
                .filter(|series| series.sets_range)
                .flat_map(move |series| series.points.iter().map(move |point| point[axis]))
        };
        let [mut x, mut y] = [0, 1].map(|axis| self.axes[axis].clone().covering(values(axis)).rounded());
        if let Some(aspect) = self.aspect {
            let per_pixel = (x.span() / SIZE[0]).max(y.span() * aspect / SIZE[1]);
            (x, y) = (x.stretched(per_pixel * SIZE[0]), y.stretched(per_pixel * SIZE[1] / aspect));
        }
        let height_of = |fraction: f64| SIZE[1] * if self.points_down { fraction } else { 1.0 - fraction };
        let placed = |series: &Series| {
            series
                .points
                .iter()
                .map(|point| [SIZE[0] * x.fraction(point[0]), height_of(y.fraction(point[1]))])
                .collect::<Vec<_>>()
        };
        let (right, bottom) = (LEFT + SIZE[0], TOP + SIZE[1]);
        let content = html! {
            @for (fraction, text) in x.ticks() {
                @let at = LEFT + SIZE[0] * fraction;
                (line([at, TOP], [at, bottom], GRID)) (label([at, bottom + 12.0], "middle", &text))
            }
            @for (fraction, text) in y.ticks() {
                @let at = TOP + height_of(fraction);
                (line([LEFT, at], [right, at], GRID)) (label([LEFT - 6.0, at], "end", &text))
            }
            (line([LEFT, bottom], [right, bottom], DARK)) (line([LEFT, TOP], [LEFT, bottom], DARK))
            (label([LEFT + SIZE[0] / 2.0, bottom + 31.0], "middle", &x.title))
            g transform="rotate(-90)" { (label([-TOP - SIZE[1] / 2.0, 8.0], "middle", &y.title)) }
            // A nested drawing clips what leaves it; the margin lets points on the frame show whole.
            svg x=(LEFT - 4.0) y=(TOP - 4.0) width=(SIZE[0] + 8.0) height=(SIZE[1] + 8.0) {
                g transform="translate(4 4)" { @for series in &self.series { (series.mark.draw(&placed(series), series.colour)) } }
            }
        };
        html! {
            (canvas(bottom + 42.0, &format!("{} against {}", y.title, x.title), content))
            (legend(self.series.iter().map(|series| (&*series.name, series.colour, series.mark))))
        }
    }
}
