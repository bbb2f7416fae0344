//! Breaking long notation into indented lines.

const WIDTH: usize = 100;
/// Closing brackets and deep indents may pass `WIDTH`, but only one long string passes this.
pub(super) const MOST_WIDTH: usize = 120;
const INDENT: usize = 2;

pub(super) struct Doc {
    shape: Shape,
    /// On one line.
    pub width: usize,
}

enum Shape {
    Text(String),
    /// Parts with nothing between them.
    Joined(Vec<Doc>),
    /// Parts with a space between them, or each on a line of its own.
    Stacked(Vec<Doc>),
    /// Like `Stacked`, but indented, and plain leading parts fill the line that opens it.
    Hanging(Vec<Doc>),
    Indented(Box<Doc>),
}

impl<T: Into<String>> From<T> for Doc {
    fn from(text: T) -> Self {
        let text = text.into();
        Doc { width: text.chars().count(), shape: Shape::Text(text) }
    }
}

fn spaced_width(parts: &[Doc]) -> usize {
    parts.iter().map(|part| part.width + 1).sum::<usize>().saturating_sub(1)
}

impl Doc {
    pub fn joined(parts: impl Into<Vec<Doc>>) -> Doc {
        let parts = parts.into();
        Doc { width: parts.iter().map(|part| part.width).sum(), shape: Shape::Joined(parts) }
    }

    pub fn stacked(parts: Vec<Doc>) -> Doc {
        Doc { width: spaced_width(&parts), shape: Shape::Stacked(parts) }
    }

    /// `open a, b, c close`, with `separator` for the comma.
    pub fn enclosed(open: impl Into<Doc>, items: Vec<Doc>, separator: &str, close: &str) -> Doc {
        let last = items.len().saturating_sub(1);
        let parts: Vec<Doc> = items
            .into_iter()
            .enumerate()
            .map(|(i, item)| if i < last { item.followed_by(separator) } else { item })
            .collect();
        Doc::joined([open.into(), Doc { width: spaced_width(&parts), shape: Shape::Hanging(parts) }, close.into()])
    }

    pub fn call(name: &str, arguments: Vec<Doc>) -> Doc {
        Doc::enclosed(format!("{name}("), arguments, ",", ")")
    }

    pub fn indented(self) -> Doc {
        Doc { width: self.width, shape: Shape::Indented(Box::new(self)) }
    }

    pub fn followed_by(self, suffix: &str) -> Doc {
        match self.shape {
            Shape::Text(text) => (text + suffix).into(),
            _ => Doc::joined([self, suffix.into()]),
        }
    }

    pub fn after(self, prefix: impl Into<Doc>) -> Doc {
        Doc::joined([prefix.into(), self])
    }

    pub fn on_one_line(&self) -> String {
        let mut out = String::with_capacity(self.width);
        self.write_flat(&mut out);
        out
    }

    pub fn laid_out(&self) -> String {
        let mut page = Page { out: String::new(), column: 0 };
        page.write(self, 0);
        page.out
    }

    fn write_flat(&self, out: &mut String) {
        match &self.shape {
            Shape::Text(text) => out.push_str(text),
            Shape::Indented(inner) => inner.write_flat(out),
            Shape::Joined(parts) => parts.iter().for_each(|part| part.write_flat(out)),
            Shape::Stacked(parts) | Shape::Hanging(parts) => {
                for (i, part) in parts.iter().enumerate() {
                    out.push_str(if i > 0 { " " } else { "" });
                    part.write_flat(out);
                }
            }
        }
    }
}

struct Page {
    out: String,
    column: usize,
}

impl Page {
    fn new_line(&mut self, indent: usize) {
        self.out.truncate(self.out.trim_end_matches(' ').len());
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', indent));
        self.column = indent;
    }

    /// Writes text that would make its line too long: on a new line, further left, or with its value below its label.
    fn squeeze(&mut self, text: &str, indent: usize) {
        let width = text.chars().count();
        let label = text.split_once(" = ").filter(|(label, _)| !label.contains('"') && width > MOST_WIDTH);
        if let Some((label, value)) = label.filter(|(_, value)| value.chars().count() <= MOST_WIDTH) {
            self.write(&format!("{label} =").into(), indent);
            return self.squeeze(value, indent + INDENT);
        }
        let line_start = self.out.rfind('\n').map_or(0, |end| end + 1);
        // Nothing is gained by moving a string that no line holds, or a bracket that closes one.
        let is_blank = self.out[line_start..].trim().is_empty();
        if width <= MOST_WIDTH && (is_blank || self.column <= MOST_WIDTH) {
            if is_blank {
                self.out.truncate(line_start.saturating_sub(1));
            }
            self.new_line(indent.min(MOST_WIDTH.saturating_sub(width)));
        }
        self.out.push_str(text);
        self.column += width;
    }

    fn write(&mut self, doc: &Doc, indent: usize) {
        let fits = |page: &Page, doc: &Doc| page.column + doc.width <= WIDTH;
        match &doc.shape {
            Shape::Indented(inner) => self.write(inner, indent + INDENT),
            Shape::Joined(parts) if !fits(self, doc) => parts.iter().for_each(|part| self.write(part, indent)),
            Shape::Stacked(parts) if !fits(self, doc) => {
                for (i, part) in parts.iter().enumerate() {
                    if i > 0 {
                        self.new_line(indent);
                    }
                    self.write(part, indent);
                }
            }
            Shape::Hanging(parts) if !fits(self, doc) => {
                let mut plain = true;
                for (i, part) in parts.iter().enumerate() {
                    plain &= matches!(part.shape, Shape::Text(_));
                    if !plain || !fits(self, part) {
                        self.new_line(indent + INDENT);
                    } else if i > 0 {
                        self.write(&" ".into(), indent);
                    }
                    self.write(part, indent + INDENT);
                }
            }
            Shape::Text(text) if self.column + doc.width > MOST_WIDTH => self.squeeze(text, indent),
            _ => {
                doc.write_flat(&mut self.out);
                self.column += doc.width;
            }
        }
    }
}
