//! Tells a hand-over from a race: whether one thread is sure to come after what another has written.
//!
//! Replay runs each *stretch* between two stamps whole, though in the real run it may have overlapped with later ones. But at each
//! *release* a thread held the newest stamp. So what it had written by then is *settled*: it came before every later stretch.
//! What it wrote after its last release is settled only by its next stamp.

/// When in its thread a write came.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Time {
    stretch: u32,
    releases: u32,
}

impl Time {
    pub fn is_in_stretch_of(self, other: Time) -> bool {
        self.stretch == other.stretch
    }
}

struct Stretch {
    thread: usize,
    stamp: u64,
    releases: u32,
    next_stamp: u64,
}

/// The stretches in which something was written.
#[derive(Default)]
pub struct Order {
    stretches: Vec<Stretch>,
    /// For each thread, its stamp and its stretch if that is listed.
    threads: Vec<(u64, Option<u32>)>,
    thread: usize,
}

impl Order {
    pub fn switch_to(&mut self, thread: usize) {
        self.threads.resize(self.threads.len().max(thread + 1), (0, None));
        self.thread = thread;
    }

    pub fn stamp(&self) -> u64 {
        self.threads[self.thread].0
    }

    pub fn take_stamp(&mut self, stamp: u64) {
        if let (_, Some(ended)) = std::mem::replace(&mut self.threads[self.thread], (stamp, None)) {
            self.stretches[ended as usize].next_stamp = stamp;
        }
    }

    #[inline(always)]
    pub fn release(&mut self) {
        if let Some(stretch) = self.threads[self.thread].1 {
            let releases = &mut self.stretches[stretch as usize].releases;
            *releases = releases.saturating_add(1);
        }
    }

    pub fn now(&mut self) -> Time {
        let (stamp, stretch) = &mut self.threads[self.thread];
        let stretch = *stretch.get_or_insert_with(|| {
            self.stretches.push(Stretch { thread: self.thread, stamp: *stamp, releases: 0, next_stamp: u64::MAX });
            self.stretches.len() as u32 - 1
        });
        Time { stretch, releases: self.stretches[stretch as usize].releases }
    }

    /// Whether a stretch that is still to be replayed may have been running at that time. The running thread must be the one
    /// whose turn it is.
    pub fn may_be_overlapped(&self, time: Time) -> bool {
        let stretch = &self.stretches[time.stretch as usize];
        time.releases == stretch.releases && stretch.next_stamp > self.stamp()
    }

    /// If the running thread may be racing with a write: the stamp after which that write is settled.
    pub fn race_with(&self, write: Time) -> Option<u64> {
        let stretch = &self.stretches[write.stretch as usize];
        let settled_at = if write.releases < stretch.releases { stretch.stamp } else { stretch.next_stamp };
        (stretch.thread != self.thread && settled_at >= self.stamp()).then_some(settled_at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_is_settled_by_a_release_or_by_the_next_stamp() {
        let mut order = Order::default();
        order.switch_to(0);
        order.take_stamp(1);
        let released = order.now();
        order.release();
        let unreleased = order.now();
        order.take_stamp(3);
        assert_eq!(order.race_with(unreleased), None, "a thread does not race with itself");

        order.switch_to(1);
        order.take_stamp(2);
        assert_eq!([released, unreleased].map(|write| order.race_with(write)), [None, Some(3)]);
        order.take_stamp(4);
        assert_eq!(order.race_with(unreleased), None);
    }
}
