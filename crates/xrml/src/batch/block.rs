//! A file of questions, dealt out in blocks, and each block in the order that is quickest to answer.

use xrml_syntax::internal::lines;

/// A place in a block fits in the low bits of a sorting key.
const MOST: usize = 1 << 24;

/// Questions that one session answers in one go.
pub struct Block<'a> {
    text: &'a str,
    /// In file order.
    lines: Vec<Line>,
}

#[derive(Clone)]
struct Line {
    number: u32,
    start: u32,
    end: u32,
}

/// Splits the questions into at least `lanes` blocks, where there are enough, of at most `most` each.
pub fn blocks(text: &str, lanes: usize, most: usize) -> Vec<Block<'_>> {
    let is_question = |(_, line): &(u32, &str)| !matches!(line.trim_start().as_bytes().first(), None | Some(b'#'));
    let place = |(number, line): (u32, &str)| {
        let start = (line.as_ptr().addr() - text.as_ptr().addr()) as u32;
        Line { number, start, end: start + line.len() as u32 }
    };
    let all: Vec<Line> = (1..).zip(lines(text)).filter(is_question).map(place).collect();
    all.chunks(all.len().div_ceil(lanes).clamp(1, most.min(MOST)))
        .map(|lines| Block { text, lines: lines.into() })
        .collect()
}

impl<'a> Block<'a> {
    /// The places in the order of asking. Questions that end alike are about one resource. Asked together, they find its
    /// rules and tables in the cache.
    pub fn order(&self) -> Vec<u32> {
        const SCRAMBLE: u64 = 0x9e37_79b9_7f4a_7c15;
        let ending = |question: &str| question.as_bytes().last_chunk().map_or(0, |last| u64::from_le_bytes(*last));
        let key =
            |place: usize| ending(self.question(place)).wrapping_mul(SCRAMBLE) & !(MOST as u64 - 1) | place as u64;
        let mut keys: Vec<u64> = (0..self.count()).map(key).collect();
        keys.sort_unstable();
        keys.into_iter().map(|key| (key % MOST as u64) as u32).collect()
    }

    pub fn count(&self) -> usize {
        self.lines.len()
    }

    #[inline]
    pub fn question(&self, place: usize) -> &'a str {
        &self.text[self.lines[place].start as usize..self.lines[place].end as usize]
    }

    pub fn line_number(&self, place: usize) -> u32 {
        self.lines[place].number
    }
}
