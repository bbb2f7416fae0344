//! Starting to load tables and frames, for `engine::ahead`.

use super::{Tables, Task};
use crate::literal::Goal;
use crate::rules::NONE;
use prefetch_index::prefetch_index;
use smallvec::SmallVec;

impl Tables {
    /// Starts to load what `table_for` will read first, and gives the goal's hash.
    #[inline]
    pub fn prefetch(&self, goal: Goal) -> u32 {
        let hash = self.hash(goal);
        self.by_goal.prefetch(hash);
        hash
    }

    /// Starts to load the table whose goal has this hash, if there is one.
    #[inline]
    pub fn prefetch_hashed(&self, hash: u32) {
        let known = self.by_goal.with_hash(hash).next();
        known.into_iter().for_each(|known| prefetch_index(&self.tables, known as usize));
    }

    /// Starts to load the tables that the next few tasks may answer, and the frames that wait for those.
    pub fn prefetch_resumed(&self, tasks: usize) {
        const FRAMES_OF_A_TABLE: usize = 6;
        let frame_of = |task: &Task| if let Task::Resume { frame, .. } = *task { Some(frame) } else { None };
        let mut frames: SmallVec<[u32; 64]> = self.queue.iter().take(tasks).filter_map(frame_of).collect();
        let table_of = |frame: u32| self.frames[frame as usize].table;
        frames.iter().for_each(|&frame| prefetch_index(&self.frames, frame as usize));
        frames.iter().for_each(|&frame| prefetch_index(&self.tables, table_of(frame) as usize));
        frames.retain(|frame| !self.is_settled(table_of(*frame)));
        frames.iter_mut().for_each(|frame| *frame = self.get(table_of(*frame)).last_frame);
        for _ in 0..FRAMES_OF_A_TABLE {
            frames.retain(|frame| *frame != NONE);
            frames.iter().for_each(|&frame| prefetch_index(&self.frames, frame as usize));
            frames.iter_mut().for_each(|frame| *frame = self.frames[*frame as usize].previous);
        }
    }

    pub fn tasks_left(&self) -> usize {
        self.queue.len()
    }

    /// The goals that the next few tasks activate.
    #[inline]
    pub fn next_goals(&self, tasks: usize) -> impl Iterator<Item = Goal> {
        self.queue.iter().take(tasks).filter_map(|task| match *task {
            Task::Activate(table) => Some(self.get(table).goal),
            Task::Resume { .. } => None,
        })
    }
}
