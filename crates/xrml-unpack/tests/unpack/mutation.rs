//! No change to a container makes its reader panic or hang.

use crate::archives::unpack;
use crate::build::*;

fn mutants(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let seeds = std::env::var("XRML_SEEDS").map_or(300, |seeds| seeds.parse().unwrap());
    (0..seeds).map(|seed| {
        let (mut random, mut file) = (fastrand::Rng::with_seed(seed), file.to_vec());
        for _ in 0..random.usize(1..5) {
            // Headers and indexes lie at the ends.
            let near = random.usize(..file.len().min(400));
            let at = [near, file.len() - 1 - near, random.usize(..file.len())][random.usize(..3)];
            let number = [0, 1, random.usize(..40), 0x7fff_ffff, 0xffff_fffe, 0xffff_ffff][random.usize(..6)];
            match random.u8(..8) {
                0 => file.truncate(at + 1),
                1 => drop(file.splice(at..at, *b"9223372036854775807")),
                2 => file[at] = b"0123456789[]<>()/R "[random.usize(..19)],
                3 | 4 => file[at] = random.u8(..),
                _ => file[at & !3..].iter_mut().zip(numbers(&[number])).for_each(|(old, new)| *old = new),
            }
        }
        file
    })
}

#[test]
fn a_changed_protected_file_is_read_or_refused() {
    for file in every_protected_file() {
        let outcomes: Vec<_> = mutants(&file).map(|mutant| license_in(&mutant).is_ok()).collect();
        assert!(outcomes.contains(&true) && outcomes.contains(&false));
    }
}

#[test]
fn a_changed_archive_never_gives_changed_bytes() {
    let archive = zip(&[(b"a", LICENSE), (b"b/c", LICENSE)], 0);
    let members: Vec<_> = mutants(&archive).flat_map(|mutant| unpack(&mutant)).flatten().collect();
    assert!(!members.is_empty() && members.iter().all(|(_, bytes)| bytes == LICENSE || bytes.is_empty()));
}
