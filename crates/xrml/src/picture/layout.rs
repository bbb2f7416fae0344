//! Places any directed graph in rows. Boxes take the even rows and labels the odd ones, and an arrow has a slot of its
//! own in each row that it passes, so nothing overlaps and no arrow crosses a box or a label.

const SLOT_GAP: f64 = 16.;
const ROW_GAP: f64 = 26.;
const SWEEPS: usize = 12;
/// Half the width of the turn in an arrow from a box to itself.
const TURN: f64 = 7.;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Area {
    pub corner: Point,
    pub size: Size,
}

/// An arrow between two of the boxes.
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Size,
}

pub struct Route {
    /// From tail to tip. The arrow is upright at each of them.
    pub points: Vec<Point>,
    pub label: Area,
}

pub struct Layout {
    pub size: Size,
    pub boxes: Vec<Area>,
    pub routes: Vec<Route>,
}

/// The place in a row of a box, a label or a passing arrow.
#[derive(Default)]
struct Slot {
    row: usize,
    size: Size,
    /// Of its middle.
    x: f64,
    /// The slots that it is joined to, in the rows above and below.
    joined: [Vec<usize>; 2],
}

const ABOVE: usize = 0;
const BELOW: usize = 1;

/// The slots of one arrow, from the top down.
struct Chain {
    slots: Vec<usize>,
    label: usize,
}

/// The boxes in an order in which only arrows that close a cycle point back. Earlier boxes tend to come first.
fn forward_order(successors: &[Vec<usize>]) -> Vec<usize> {
    let (mut seen, mut finished) = (vec![false; successors.len()], Vec::new());
    for start in 0..successors.len() {
        let mut path = Vec::from_iter((!std::mem::replace(&mut seen[start], true)).then_some((start, 0)));
        while let Some((node, done)) = path.pop() {
            let Some(&next) = successors[node].get(done) else {
                finished.push(node);
                continue;
            };
            path.push((node, done + 1));
            path.extend((!std::mem::replace(&mut seen[next], true)).then_some((next, 0)));
        }
    }
    finished.reverse();
    finished
}

/// Two boxes that an arrow joins never have the same rank.
fn ranks(count: usize, links: &[Link]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); count];
    let mut neighbours = successors.clone();
    for link in links.iter().filter(|link| link.from != link.to) {
        successors[link.from].push(link.to);
        neighbours[link.from].push(link.to);
        neighbours[link.to].push(link.from);
    }
    let mut ranks = vec![None; count];
    for node in forward_order(&successors) {
        ranks[node] = Some(neighbours[node].iter().filter_map(|&other| ranks[other]).max().map_or(0, |rank| rank + 1));
    }
    let mut ranks: Vec<usize> = ranks.into_iter().flatten().collect();
    // A box that nothing points at goes just above the highest that it points at.
    for node in (0..count).filter(|&node| neighbours[node].len() == successors[node].len()) {
        ranks[node] = successors[node].iter().map(|&next| ranks[next].saturating_sub(1)).min().unwrap_or(0);
    }
    ranks
}

struct Grid {
    /// The boxes come first.
    slots: Vec<Slot>,
    rows: Vec<Vec<usize>>,
}

impl Grid {
    fn add(&mut self, row: usize, size: Size) -> usize {
        self.rows.resize(self.rows.len().max(row + 1), Vec::new());
        self.rows[row].push(self.slots.len());
        self.slots.push(Slot { row, size, ..Slot::default() });
        self.slots.len() - 1
    }

    fn chain(&mut self, link: &Link) -> Chain {
        let mut ends = [link.from, link.to];
        ends.sort_by_key(|&end| self.slots[end].row);
        let [top, bottom] = ends.map(|end| self.slots[end].row);
        let mut slots = vec![ends[0]];
        if link.from == link.to {
            let size = Size { width: link.label.width.max(2. * TURN), height: link.label.height + 2. * TURN };
            slots.push(self.add(top + 1, size));
        } else {
            let size = |row| if row == top + 1 { link.label } else { Size::default() };
            slots.extend((top + 1..bottom).map(|row| self.add(row, size(row))));
            slots.push(ends[1]);
        }
        for pair in slots.windows(2) {
            self.slots[pair[0]].joined[BELOW].push(pair[1]);
            self.slots[pair[1]].joined[ABOVE].push(pair[0]);
        }
        Chain { label: slots[1], slots }
    }

    /// The mean place of the slots that this one is joined to on these sides.
    fn barycentre(&self, slot: usize, sides: &[usize]) -> f64 {
        let joined = sides.iter().flat_map(|&side| &self.slots[slot].joined[side]);
        match joined.clone().count() {
            0 => self.slots[slot].x,
            count => joined.map(|&other| self.slots[other].x).sum::<f64>() / count as f64,
        }
    }

    /// Moves a row's slots as near to their barycentres as they fit. Those that would collide move as one run.
    fn settle(&mut self, row: usize, sides: &[usize], reorder: bool) {
        let mut wishes: Vec<_> = self.rows[row].iter().map(|&slot| (slot, self.barycentre(slot, sides))).collect();
        if reorder {
            wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        // Each run is its length, and the sum of how far its slots wish to be from where tight packing puts them.
        let (mut runs, mut packed) = (Vec::<(usize, f64)>::new(), 0.);
        for &(slot, wish) in &wishes {
            let slot = &mut self.slots[slot];
            slot.x = packed + slot.size.width / 2.;
            packed += slot.size.width + SLOT_GAP;
            let mut run = (1, wish - slot.x);
            while let Some(last) = runs.pop_if(|last| last.1 / last.0 as f64 > run.1 / run.0 as f64) {
                run = (run.0 + last.0, run.1 + last.1);
            }
            runs.push(run);
        }
        let shifts = runs.into_iter().flat_map(|(length, sum)| std::iter::repeat_n(sum / length as f64, length));
        self.rows[row] = wishes.into_iter().map(|(slot, _)| slot).collect();
        self.rows[row].iter().zip(shifts).for_each(|(&slot, shift)| self.slots[slot].x += shift);
    }

    /// Orders and places every row, starting at 0, and gives the width.
    fn arrange(&mut self) -> f64 {
        let rows = 0..self.rows.len();
        for _ in 0..SWEEPS {
            rows.clone().for_each(|row| self.settle(row, &[ABOVE], true));
            rows.clone().rev().for_each(|row| self.settle(row, &[BELOW], true));
        }
        rows.clone().for_each(|row| self.settle(row, &[ABOVE], true));
        for _ in 0..SWEEPS {
            rows.clone().rev().chain(rows.clone()).for_each(|row| self.settle(row, &[ABOVE, BELOW], false));
        }
        let left = self.slots.iter().map(|slot| slot.x - slot.size.width / 2.).fold(f64::MAX, f64::min);
        self.slots.iter_mut().for_each(|slot| slot.x -= left);
        self.slots.iter().map(|slot| slot.x + slot.size.width / 2.).fold(0., f64::max)
    }

    /// The top and bottom of each row. Arrows that go far sideways get more room.
    fn bands(&self) -> Vec<[f64; 2]> {
        let mut top = 0.;
        let band = |row: &Vec<usize>| {
            let slots = row.iter().map(|&slot| &self.slots[slot]);
            let band = [top, top + slots.clone().map(|slot| slot.size.height).fold(0., f64::max)];
            let sideways = slots.flat_map(|slot| slot.joined[BELOW].iter().map(|&next| self.slots[next].x - slot.x));
            top = band[1] + ROW_GAP + (sideways.map(f64::abs).fold(0., f64::max) / 8.).min(5. * ROW_GAP);
            band
        };
        self.rows.iter().map(band).collect()
    }

    /// Where the arrow that goes on to `next` meets a box. Arrows share its side in the order of where they go.
    fn port(&self, end: usize, side: usize, next: usize) -> f64 {
        let Slot { x, size, joined, .. } = &self.slots[end];
        let before = joined[side].iter().filter(|&&other| self.slots[other].x < self.slots[next].x).count();
        x + size.width * ((before + 1) as f64 / (joined[side].len() + 1) as f64 - 0.5)
    }

    fn area(&self, slot: usize, bands: &[[f64; 2]]) -> Area {
        let Slot { row, size, x, .. } = self.slots[slot];
        Area { corner: Point { x: x - size.width / 2., y: (bands[row][0] + bands[row][1] - size.height) / 2. }, size }
    }

    fn route(&self, link: &Link, Chain { slots, label }: &Chain, bands: &[[f64; 2]]) -> Route {
        let (first, last) = (slots[0], slots[slots.len() - 1]);
        let (start, mut label) = (self.area(first, bands), self.area(*label, bands));
        let band = |slot: usize| bands[self.slots[slot].row];
        let upright = |x: f64, ys: [f64; 2]| ys.map(|y| Point { x, y });
        let leaving = upright(self.port(first, BELOW, slots[1]), [start.corner.y + start.size.height, band(first)[1]]);
        let mut points = leaving.to_vec();
        if link.from == link.to {
            points.extend(upright(self.slots[last].x, [band(last)[0], label.corner.y + TURN]));
            let side = |shift: f64| points.iter().map(move |point| Point { x: point.x + shift, ..*point });
            points = side(-TURN).chain(side(TURN).rev()).collect();
            label.corner.y += 2. * TURN;
            label.size.height -= 2. * TURN;
        } else {
            points.extend(slots[1..slots.len() - 1].iter().flat_map(|&slot| upright(self.slots[slot].x, band(slot))));
            let x = self.port(last, ABOVE, slots[slots.len() - 2]);
            points.extend(upright(x, [band(last)[0], self.area(last, bands).corner.y]));
        }
        if first != link.from {
            points.reverse();
        }
        Route { points, label }
    }
}

pub fn layout(boxes: &[Size], links: &[Link]) -> Layout {
    let mut grid = Grid { slots: Vec::new(), rows: Vec::new() };
    for (rank, &size) in ranks(boxes.len(), links).into_iter().zip(boxes) {
        grid.add(2 * rank, size);
    }
    let chains: Vec<_> = links.iter().map(|link| grid.chain(link)).collect();
    let width = grid.arrange();
    let bands = grid.bands();
    Layout {
        size: Size { width, height: bands.last().map_or(0., |band| band[1]) },
        boxes: (0..boxes.len()).map(|slot| grid.area(slot, &bands)).collect(),
        routes: links.iter().zip(&chains).map(|(link, chain)| grid.route(link, chain, &bands)).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Left, top, right and bottom.
    fn sides(Area { corner, size }: Area) -> [f64; 4] {
        [corner.x, corner.y, corner.x + size.width, corner.y + size.height]
    }

    fn overlap(a: [f64; 4], b: [f64; 4]) -> bool {
        (0..2).all(|axis| a[axis] + 0.01 < b[axis + 2] && b[axis] + 0.01 < a[axis + 2])
    }

    fn touches(point: Point, area: Area) -> bool {
        let [left, top, right, bottom] = sides(area);
        (left - TURN - 0.01..right + TURN + 0.01).contains(&point.x)
            && [top, bottom].iter().any(|y| (y - point.y).abs() < 0.01)
    }

    #[test]
    fn any_graph_is_placed_without_overlap() {
        for seed in 0..1000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(0..=if seed % 20 == 0 { 40 } else { 8 });
            let size =
                |random: &mut fastrand::Rng| Size { width: random.u8(..).into(), height: random.u8(..60).into() };
            let boxes: Vec<_> = (0..count).map(|_| size(&mut random)).collect();
            let links: Vec<_> = (0..random.usize(0..=3 * count))
                .map(|_| Link { from: random.usize(..count), to: random.usize(..count), label: size(&mut random) })
                .collect();
            let Layout { size, boxes, routes } = layout(&boxes, &links);
            assert_eq!((boxes.len(), routes.len()), (count, links.len()));
            let areas: Vec<_> = routes.iter().map(|route| route.label).chain(boxes.clone()).map(sides).collect();
            for (place, &area) in areas.iter().enumerate() {
                let within =
                    area[0].min(area[1]) > -0.01 && area[2] < size.width + 0.01 && area[3] < size.height + 0.01;
                assert!(within && !areas[..place].iter().any(|&other| overlap(area, other)), "seed {seed}");
            }
            for (own, (link, Route { points, .. })) in links.iter().zip(&routes).enumerate() {
                assert!(touches(points[0], boxes[link.from]), "seed {seed}");
                assert!(touches(points[points.len() - 1], boxes[link.to]), "seed {seed}");
                for pair in points.windows(2) {
                    let (a, b) = (pair[0], pair[1]);
                    let span = [a.x.min(b.x), a.y.min(b.y), a.x.max(b.x), a.y.max(b.y)];
                    let is_crossed = |(place, &area)| place != own && overlap(span, area);
                    assert!(!areas.iter().enumerate().any(is_crossed), "seed {seed}");
                }
            }
        }
    }
}
