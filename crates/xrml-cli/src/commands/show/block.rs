//! One licence as a block of text.

use crate::palette::{BAD, DOUBTFUL, GOOD, Palette};
use xrml_render::{Row, Sheet, Tone};

const LABEL: usize = 15;

pub fn render(sheet: &Sheet, palette: Palette) -> String {
    let mut text = format!("  {}\n", palette.paint(anstyle::Style::new().bold(), &sheet.heading));
    for Row { label, parts } in &sheet.rows {
        text += &format!("    {label:LABEL$}");
        for (tone, part) in parts {
            match tone {
                Tone::Plain => text += part,
                Tone::Good => text += &palette.paint(GOOD, part),
                Tone::Bad => text += &palette.paint(BAD, part),
                Tone::Doubtful => text += &palette.paint(DOUBTFUL, part),
            }
        }
        text.push('\n');
    }
    text
}
