//! Line charts and filled contours as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::contour::outlines;
use super::extent;
use super::raster::Raster;

/// Plotters rounds to whole pixels, so pictures are drawn this much larger than they are shown.
const ZOOM: u32 = 4;
const LEFT: u32 = 72;
const BOTTOM: u32 = 46;
const TITLE: u32 = 36;
const RIGHT: u32 = 24;
const BAR: u32 = 96;
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const INKS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
/// From low to high: blue through white to red.
const SHADES: [[f64; 3]; 5] = [
    [40.0, 70.0, 150.0],
    [120.0, 175.0, 215.0],
    [247.0, 247.0, 243.0],
    [240.0, 160.0, 115.0],
    [170.0, 30.0, 45.0],
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub(super) type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// A labelled range. Very large and very small values are shown in units of a power of ten.
pub(super) struct Axis {
    label: String,
    range: Range<f64>,
    unit: f64,
    is_logarithmic: bool,
}

impl Axis {
    pub(super) fn new(label: &str, [from, to]: [f64; 2]) -> Self {
        let exponent = from.abs().max(to.abs()).log10().floor() as i32;
        let (label, unit) = match exponent {
            -2..=4 => (label.to_owned(), 1.0),
            _ => (format!("{label} / 1e{exponent}"), 10_f64.powi(exponent)),
        };
        Self {
            label,
            range: from / unit..to / unit,
            unit,
            is_logarithmic: false,
        }
    }

    /// Wide enough for `values`, with a margin.
    pub(super) fn around(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let [from, to] = extent(values);
        let margin = 0.04 * (to - from);
        Self::new(label, [from - margin, to + margin])
    }

    pub(super) fn logarithmic(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let [from, to] = extent(values.map(f64::log10));
        let margin = (0.06 * (to - from)).max(0.02);
        Self {
            label: label.to_owned(),
            range: from - margin..to + margin,
            unit: 1.0,
            is_logarithmic: true,
        }
    }

    fn place(&self, value: f64) -> f64 {
        match self.is_logarithmic {
            true => value.log10(),
            false => value / self.unit,
        }
    }

    fn tick(&self, place: f64) -> String {
        match self.is_logarithmic {
            true if (0.0..5.0).contains(&place) => format!("{:.0}", 10_f64.powf(place)),
            true => format!("{:.0e}", 10_f64.powf(place)),
            false => ((place * 1e10).round() / 1e10 + 0.0).to_string(),
        }
    }

    /// Where its ticks stand. On a logarithmic axis: at 1, 2 and 5, or at whole decades.
    fn ticks(&self) -> Vec<f64> {
        let Range { start, end } = self.range;
        if !self.is_logarithmic {
            return RangedCoordf64::from(start..end).key_points(10);
        }
        let digits: &[f64] = match end - start {
            ..0.8 => &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0],
            ..3.0 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        (start.floor() as i32..=end.ceil() as i32)
            .flat_map(|decade| digits.iter().map(move |d| f64::from(decade) + d.log10()))
            .filter(|place| self.range.contains(place))
            .collect()
    }
}

/// A line of a chart.
pub(super) struct Series {
    pub(super) label: String,
    pub(super) points: Vec<(f64, f64)>,
}

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into()
}

fn svg([width, height]: [u32; 2], draw: impl FnOnce(&Area) -> Drawn<()>) -> Drawn<String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, (width * ZOOM, height * ZOOM));
    let area = area.into_drawing_area();
    area.fill(&WHITE)?;
    draw(&area)?;
    area.present()?;
    drop(area);
    let size = |zoom| format!(r#"width="{}" height="{}""#, width * zoom, height * zoom);
    Ok(text.replacen(&size(ZOOM), &size(1), 1))
}

/// A chart with its title, its ticks and a grid of the given opacity.
fn frame<'a, 'b>(
    area: &'a Area<'b>,
    title: &str,
    [x, y]: [&Axis; 2],
    grid: f64,
) -> Drawn<Chart<'a, 'b>> {
    use plotters::style::text_anchor::{HPos, Pos, VPos};
    let chart = ChartBuilder::on(area)
        .margin_top(TITLE * ZOOM)
        .margin_right(RIGHT * ZOOM)
        .margin_left(LEFT * ZOOM)
        .margin_bottom(BOTTOM * ZOOM)
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    let (columns, rows) = chart.plotting_area().get_pixel_range();
    let pixels = |count: i32| count * ZOOM as i32;
    let centred = |size| font(size).pos(Pos::new(HPos::Center, VPos::Center));
    let rule = |from, to| PathElement::new([from, to], BLACK.mix(grid).stroke_width(ZOOM));
    for tick in x.ticks() {
        let (at, _) = chart.backend_coord(&(tick, y.range.start));
        area.draw(&rule((at, rows.start), (at, rows.end + pixels(4))))?;
        area.draw_text(&x.tick(tick), &centred(15), (at, rows.end + pixels(13)))?;
    }
    for tick in y.ticks() {
        let (_, at) = chart.backend_coord(&(x.range.start, tick));
        area.draw(&rule((columns.start - pixels(4), at), (columns.end, at)))?;
        let style = font(15).pos(Pos::new(HPos::Right, VPos::Center));
        area.draw_text(&y.tick(tick), &style, (columns.start - pixels(7), at))?;
    }
    let middle = (
        (columns.start + columns.end) / 2,
        (rows.start + rows.end) / 2,
    );
    area.draw_text(title, &centred(19), (middle.0, rows.start / 2))?;
    area.draw_text(&x.label, &centred(16), (middle.0, rows.end + pixels(33)))?;
    let upright = centred(16).transform(FontTransform::Rotate270);
    area.draw_text(&y.label, &upright, (pixels(13), middle.1))?;
    let ((left, right), (top, bottom)) = ((columns.start, columns.end), (rows.start, rows.end));
    let border = [
        (left, top),
        (right, top),
        (right, bottom),
        (left, bottom),
        (left, top),
    ];
    area.draw(&PathElement::new(border, BLACK.stroke_width(ZOOM)))?;
    Ok(chart)
}

/// Lines, with a legend if they have labels and with dots if the axes are logarithmic.
pub(super) fn lines(title: &str, x: &Axis, y: &Axis, series: &[Series]) -> Drawn<String> {
    svg([760, 420], |area| {
        let mut chart = frame(area, title, [x, y], 0.12)?;
        for (Series { label, points }, ink) in series.iter().zip(INKS.iter().cycle()) {
            let placed = points.iter().map(|&(a, b)| (x.place(a), y.place(b)));
            let placed: Vec<_> = placed.filter(|(a, b)| (a + b).is_finite()).collect();
            if y.is_logarithmic {
                let dot = |&at| Circle::new(at, 3 * ZOOM, ink.filled());
                chart.draw_series(placed.iter().map(dot))?;
            }
            let style = ink.stroke_width(3 * ZOOM / 2);
            let line = PathElement::new(thinned(&chart, &placed), style);
            let sample = move |(a, b)| PathElement::new([(a, b), (a + 18 * ZOOM as i32, b)], style);
            chart.draw_series([line])?.label(label).legend(sample);
        }
        if series.iter().all(|series| series.label.is_empty()) {
            return Ok(());
        }
        (chart.configure_series_labels())
            .position(SeriesLabelPosition::UpperRight)
            .margin(8 * ZOOM)
            .legend_area_size(24 * ZOOM)
            .label_font(font(15))
            .background_style(WHITE.mix(0.8))
            .draw()
    })
}

/// Leaves out the points that lie on a straight line on the screen.
fn thinned(chart: &Chart, points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    const LONGEST_RUN: usize = 64;
    let screen: Vec<_> = points.iter().map(|at| chart.backend_coord(at)).collect();
    let offset = |from: usize, to: usize| {
        let (from, to) = (screen[from], screen[to]);
        (
            f64::from(to.0) - f64::from(from.0),
            f64::from(to.1) - f64::from(from.1),
        )
    };
    let is_on_chord = |from: usize, at: usize, to: usize| {
        let ((x, y), (dx, dy)) = (offset(from, at), offset(from, to));
        let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1.0)).clamp(0.0, 1.0);
        (x - along * dx).hypot(y - along * dy) <= 1.0
    };
    let mut kept = 0;
    let needed = (0..points.len()).filter(|&index| {
        let is_inner = index > 0 && index + 1 < points.len() && index - kept < LONGEST_RUN;
        let is_spare = is_inner && (kept + 1..=index).all(|at| is_on_chord(kept, at, index + 1));
        kept = if is_spare { kept } else { index };
        !is_spare
    });
    needed.map(|index| points[index]).collect()
}

fn shade(band: usize, bands: usize) -> RGBColor {
    let place = (SHADES.len() - 1) as f64 * (band as f64 + 0.5) / bands as f64;
    let (low, high) = (SHADES[place as usize], SHADES[place as usize + 1]);
    let [r, g, b] = [0, 1, 2].map(|c| (low[c] + place.fract() * (high[c] - low[c])) as u8);
    RGBColor(r, g, b)
}

/// Round levels that span the values of a raster.
pub(super) fn round_levels(raster: &Raster) -> Vec<f64> {
    let [from, to] = extent(raster.values.iter().copied());
    let decade = 10_f64.powf(((to - from) / 16.0).log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * decade);
    let step = steps.into_iter().find(|step| (to - from) / step <= 16.0);
    let step = step.unwrap_or(10.0 * decade);
    let indices = (from / step).floor() as i64..=(to / step).ceil() as i64;
    indices.map(|index| index as f64 * step).collect()
}

/// Filled bands between `levels` with a colour bar. The outer bands also take what lies beyond.
pub(super) fn contours(title: &str, raster: &Raster, levels: &[f64]) -> Drawn<String> {
    let labels = match raster.is_spherical {
        true => ["longitude (°E)", "latitude (°N)"],
        false => ["x", "y"],
    };
    let [x, y] = [0, 1].map(|axis| Axis::new(labels[axis], raster.window[axis]));
    let [width, height] = raster.size.map(|count| count as f64);
    let scale = (720.0 / width).min(460.0 / height);
    let [width, height] = [width, height].map(|count| (count * scale) as u32);
    let size = [LEFT + width + RIGHT + BAR, TITLE + height + BOTTOM];
    svg(size, |area| {
        let (main, bar) = area.split_horizontally((size[0] - BAR) * ZOOM);
        let mut chart = frame(&main, title, [&x, &y], 0.6)?;
        for (band, &level) in levels[..levels.len() - 1].iter().enumerate() {
            let level = if band == 0 { f64::NEG_INFINITY } else { level };
            let place = |outline: &Vec<(f64, f64)>| {
                let placed = outline.iter().map(|&(a, b)| (x.place(a), y.place(b)));
                thinned(&chart, &placed.collect::<Vec<_>>())
            };
            let outlines: Vec<_> = outlines(raster, level).iter().map(place).collect();
            let fill = shade(band, levels.len() - 1).filled();
            chart.draw_series([Polygon::new(joined(&outlines), fill)])?;
            let pen = BLACK.mix(0.55).stroke_width(ZOOM / 2);
            chart.draw_series(outlines.into_iter().map(|line| PathElement::new(line, pen)))?;
        }
        colour_bar(&bar, levels, height)
    })
}

/// Closed outlines as one polygon, tied to its first point by bridges of no width.
fn joined(outlines: &[Vec<(f64, f64)>]) -> Vec<(f64, f64)> {
    let bridged = outlines
        .iter()
        .map(|line| line.iter().chain(&outlines[0][..1]));
    bridged.flatten().copied().collect()
}

fn colour_bar(area: &Area, levels: &[f64], height: u32) -> Drawn<()> {
    use plotters::style::text_anchor::{HPos, Pos, VPos};
    let bands = levels.len() - 1;
    let row = |level: usize| {
        (ZOOM * (TITLE + height) - ZOOM * height * level as u32 / bands as u32) as i32
    };
    let width = 16 * ZOOM as i32;
    for band in 0..bands {
        let corners = [(0, row(band + 1)), (width, row(band))];
        area.draw(&Rectangle::new(corners, shade(band, bands).filled()))?;
    }
    let axis = Axis::new("", [levels[0], levels[bands]]);
    let style = font(15).pos(Pos::new(HPos::Left, VPos::Center));
    for level in (0..=bands).step_by(bands.div_ceil(10)) {
        let label = axis.tick(axis.place(levels[level]));
        area.draw_text(&label, &style, (width * 4 / 3, row(level)))?;
    }
    area.draw_text(
        &axis.label.replace(" / ", "× "),
        &style,
        (0, row(bands) - width),
    )
}
