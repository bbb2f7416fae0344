//! Boxes, arrows and labels as SVG.

use super::layout::{Area, Point, Size};

const MARGIN: f64 = 16.;
const LINE_SPACING: f64 = 1.2;
const HEAD_LENGTH: f64 = 10.;

/// Colour is never the only difference, so that a picture still reads in grey.
#[derive(Clone, Copy)]
pub struct Look {
    pub line: u32,
    pub fill: u32,
    pub width: usize,
    /// Its name in DOT, and its dashes in SVG.
    pub style: (&'static str, &'static str),
}

#[derive(Default)]
pub struct Canvas {
    shapes: String,
    /// Drawn last, over the lines.
    labels: String,
}

/// An estimate, since the viewer chooses the font.
pub fn text_size(text: &str, font_size: f64) -> Size {
    let columns = |line: &str| line.chars().map(|c| if c < '\u{2e80}' { 1 } else { 2 }).sum::<usize>();
    let longest = text.lines().map(columns).max().unwrap_or(0);
    Size { width: longest as f64 * 0.56 * font_size, height: text.lines().count() as f64 * LINE_SPACING * font_size }
}

fn stroke(look: Look) -> String {
    format!("stroke=\"#{:06x}\" stroke-width=\"{}\"", look.line, look.width)
}

fn pair(x: f64, y: f64) -> String {
    format!("{x:.1},{y:.1}")
}

fn rectangle(Area { corner, size }: Area) -> String {
    format!(
        "rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\"",
        corner.x, corner.y, size.width, size.height
    )
}

/// A piece of a path that is upright at both ends. Between two points on one level it turns back.
fn segment(from: Point, to: Point) -> String {
    let middle = if from.y == to.y { from.y + (to.x - from.x).abs() * 0.6 } else { (from.y + to.y) / 2. };
    match from.x == to.x {
        true => format!(" V{:.1}", to.y),
        false => format!(" C{} {} {}", pair(from.x, middle), pair(to.x, middle), pair(to.x, to.y)),
    }
}

impl Canvas {
    pub fn finish(self, content: Size) -> String {
        let size = Size { width: (content.width + 2. * MARGIN).ceil(), height: (content.height + 2. * MARGIN).ceil() };
        let (Size { width, height }, start) = (size, -MARGIN);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"{start} {start} {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             text-anchor=\"middle\">\n<{} fill=\"white\"/>\n{}{}</svg>\n",
            rectangle(Area { corner: Point { x: start, y: start }, size }),
            self.shapes,
            self.labels
        )
    }

    pub fn frame(&mut self, area: Area, look: Look) {
        self.shapes += &format!("<{} rx=\"8\" fill=\"#{:06x}\" {}/>\n", rectangle(area), look.fill, stroke(look));
    }

    /// Hides the line behind a label.
    pub fn backing(&mut self, area: Area) {
        self.labels += &format!("<{} fill=\"white\"/>\n", rectangle(area));
    }

    /// Centred in the area.
    pub fn text(&mut self, Area { corner, size }: Area, text: &str, font_size: f64) {
        let top = corner.y + (size.height - text_size(text, font_size).height) / 2.;
        for (row, line) in text.lines().enumerate() {
            let (x, y) = (corner.x + size.width / 2., top + (row as f64 * LINE_SPACING + 0.95) * font_size);
            let line = line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            // These two are no characters to XML.
            let line = line.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
            self.labels += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{font_size}\">{line}</text>\n");
        }
    }

    pub fn arrow(&mut self, points: &[Point], look: Look) {
        let [tail, .., tip] = *points else { return };
        let Some(before) = points.iter().rfind(|point| (point.y - tip.y).abs() > 0.01) else { return };
        // The line ends upright at the base of the head.
        let base = Point { x: tip.x, y: tip.y + HEAD_LENGTH.copysign(before.y - tip.y) };
        let near_tip = points.iter().rev().take_while(|point| (point.y - tip.y).abs() <= HEAD_LENGTH).count();
        let line = [&points[..points.len() - near_tip], &[base]].concat();
        let curve: String = line.windows(2).map(|pair| segment(pair[0], pair[1])).collect();
        let dashes =
            if look.style.1.is_empty() { "".into() } else { format!(" stroke-dasharray=\"{}\"", look.style.1) };
        self.shapes +=
            &format!("<path d=\"M{}{curve}\" fill=\"none\" {}{dashes}/>\n", pair(tail.x, tail.y), stroke(look));
        let [left, right] = [-0.45, 0.45].map(|side| pair(base.x + side * HEAD_LENGTH, base.y));
        self.shapes += &format!("<path d=\"M{} L{left} {right}Z\" fill=\"#{:06x}\"/>\n", pair(tip.x, tip.y), look.line);
    }
}
