//! The shapes that the layout crate places, as SVG. Its own writer clips wide labels and draws lines through them.

use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;

const MARGIN: f64 = 16.;
const LINE_SPACING: f64 = 1.2;

pub struct Canvas {
    shapes: String,
    /// Drawn last, over the lines.
    labels: String,
    least: Point,
    most: Point,
    /// The middle and size of each box, since a label inside one needs no backing.
    boxes: Vec<(Point, Point)>,
}

/// An estimate, since the viewer chooses the font.
pub fn text_size(text: &str, font_size: usize) -> Point {
    let columns = |line: &str| line.chars().map(|c| if c < '\u{2e80}' { 1 } else { 2 }).sum::<usize>();
    let longest = text.lines().map(columns).max().unwrap_or(0);
    Point::new(longest as f64 * 0.56, text.lines().count() as f64 * LINE_SPACING).scale(font_size as f64)
}

fn colour(colour: layout::core::color::Color) -> String {
    colour.to_web_color().chars().take("#rrggbb".len()).collect()
}

fn stroke(look: &StyleAttr) -> String {
    format!("stroke=\"{}\" stroke-width=\"{}\"", colour(look.line_color), look.line_width)
}

fn pair(point: Point) -> String {
    format!("{:.1},{:.1}", point.x, point.y)
}

fn rectangle(corner: Point, size: Point) -> String {
    format!("rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\"", corner.x, corner.y, size.x, size.y)
}

impl Canvas {
    pub fn new() -> Self {
        let (least, most) = (Point::splat(f64::MAX), Point::splat(f64::MIN));
        Canvas { shapes: String::new(), labels: String::new(), least, most, boxes: Vec::new() }
    }

    fn include(&mut self, corner: Point, size: Point) {
        self.least = Point::new(self.least.x.min(corner.x), self.least.y.min(corner.y));
        self.most = Point::new(self.most.x.max(corner.x + size.x), self.most.y.max(corner.y + size.y));
    }

    pub fn finish(mut self) -> String {
        if self.boxes.is_empty() {
            self.include(Point::zero(), Point::zero());
        }
        let corner = self.least.sub(Point::splat(MARGIN));
        let size = self.most.sub(corner).add(Point::splat(MARGIN));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" viewBox=\"{},{}\" \
             font-family=\"Helvetica, Arial, sans-serif\" text-anchor=\"middle\">\n<{} fill=\"white\"/>\n{}{}</svg>\n",
            size.x,
            size.y,
            pair(corner),
            pair(size),
            rectangle(corner, size),
            self.shapes,
            self.labels
        )
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(&mut self, corner: Point, size: Point, look: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {
        self.include(corner, size);
        self.boxes.push((corner.add(size.scale(0.5)), size));
        let fill = look.fill_color.map_or("none".into(), colour);
        self.shapes +=
            &format!("<{} rx=\"{}\" fill=\"{fill}\" {}/>\n", rectangle(corner, size), look.rounded, stroke(look));
    }

    fn draw_line(&mut self, start: Point, stop: Point, look: &StyleAttr, _: Option<String>) {
        self.shapes += &format!("<path d=\"M{} L{}\" {}/>\n", pair(start), pair(stop), stroke(look));
    }

    fn draw_circle(&mut self, middle: Point, size: Point, look: &StyleAttr, _: Option<String>) {
        let round = StyleAttr { rounded: size.x as usize, ..look.clone() };
        self.draw_rect(middle.sub(size.scale(0.5)), size, &round, None, None);
    }

    fn draw_text(&mut self, middle: Point, text: &str, look: &StyleAttr) {
        let size = text_size(text, look.font_size);
        let corner = middle.sub(size.scale(0.5));
        self.include(corner, size);
        let is_boxed = self.boxes.last().is_some_and(|(centre, size)| centre.distance_to(middle) < size.y / 2.);
        if !is_boxed && !text.is_empty() {
            self.labels += &format!("<{} fill=\"white\" opacity=\"0.9\"/>\n", rectangle(corner, size));
        }
        for (row, line) in text.lines().enumerate() {
            let (x, y) = (middle.x, corner.y + (row as f64 * LINE_SPACING + 0.95) * look.font_size as f64);
            let line = line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            self.labels += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{}\">{line}</text>\n", look.font_size);
        }
    }

    /// The path starts with a point and the control point after it. Each later pair is a control point and a point.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        dashed: bool,
        heads: (bool, bool),
        look: &StyleAttr,
        _: Option<String>,
        label: &str,
    ) {
        let [(start, leaving), (control, first), rest @ ..] = path else { return };
        let (arriving, end) = rest.last().copied().unwrap_or((*control, *first));
        let mut curve = format!("M{} C{} {} {}", pair(*start), pair(*leaving), pair(*control), pair(*first));
        curve.extend(rest.iter().map(|&(control, point)| format!(" S{} {}", pair(control), pair(point))));
        path.iter().flat_map(|&(a, b)| [a, b]).for_each(|point| self.include(point, Point::zero()));
        let dashes = if dashed { " stroke-dasharray=\"5,4\"" } else { "" };
        self.shapes += &format!("<path d=\"{curve}\" fill=\"none\" {}{dashes}/>\n", stroke(look));
        for (_, tip, from) in [(heads.0, *start, *leaving), (heads.1, end, arriving)].into_iter().filter(|head| head.0)
        {
            let back = from.sub(tip).scale(11. / from.distance_to(tip).max(1.));
            let [left, right] =
                [0.4, -0.4].map(|side| pair(tip.add(back).add(Point::new(-back.y, back.x).scale(side))));
            self.shapes +=
                &format!("<path d=\"M{} L{left} {right}Z\" fill=\"{}\"/>\n", pair(tip), colour(look.line_color));
        }
        if !label.is_empty() {
            self.draw_text(*first, label, look);
        }
    }

    /// Only record shapes are clipped, and we draw none.
    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
