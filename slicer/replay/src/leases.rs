//! Tells which objects no later event names, by the leases on their numbers.
//!
//! The agent does not learn when such an object dies. It renews the lease whenever it names the object after the lease has
//! run out. All the renewals are read ahead, so the last one for each number is known.

use crate::deaths::has_passed;
use crate::state::thread::Thread;
use ddst_trace::{Epoch, Trace};
use rustc_hash::FxHashMap;

/// A lease from epoch 1 has run out when epoch 3 begins.
const LEASE_IN_EPOCHS: u32 = 2;
const NUMBERS_PER_PAGE: u32 = 256;

/// The leases of a whole trace.
#[derive(Default)]
pub struct Leases {
    /// In the order of their numbers, which is also that of their blocks.
    epochs: Vec<Begun>,
    /// The epoch of each object's last renewal, or 0. The highest value stands for any later epoch too.
    renewed: FxHashMap<u32, Box<[u16; NUMBERS_PER_PAGE as usize]>>,
    /// How many of the epochs replay has come to.
    reached: usize,
}

/// An epoch, with the thread that began it and the place in that thread's events.
struct Begun {
    epoch: Epoch,
    thread: usize,
    position: usize,
}

impl Leases {
    pub fn of(trace: &Trace) -> Leases {
        let mut leases = Leases::default();
        for (thread, events) in trace.threads().iter().enumerate() {
            leases.epochs.extend(events.epochs.iter().map(|&(position, epoch)| Begun { epoch, thread, position }));
        }
        leases.epochs.sort_by_key(|begun| begun.epoch.number);
        let mut room = most_pages(trace);
        for renewals in trace.renewals() {
            // Without all the renewals no lease can be trusted, which only costs memory.
            let Ok(renewals) = renewals else { return Leases::default() };
            let epoch = u16::try_from(renewals.epoch).unwrap_or(u16::MAX);
            for number in renewals.numbers() {
                let page = leases.renewed.entry(number / NUMBERS_PER_PAGE).or_insert_with(|| {
                    room = room.saturating_sub(1);
                    Box::new([0; _])
                });
                let last = &mut page[(number % NUMBERS_PER_PAGE) as usize];
                *last = epoch.max(*last);
                if room == 0 {
                    return Leases::default();
                }
            }
        }
        leases
    }

    /// `next` is the thread whose turn is next. All events under lower stamps than its own have been replayed.
    pub fn advance(&mut self, threads: &[Thread<'_>], next: usize) {
        let is_passed = |begun: &&Begun| has_passed(threads, next, begun.thread, begun.position, begun.epoch.stamp);
        self.reached += self.epochs[self.reached..].iter().take_while(is_passed).count();
    }

    pub fn has_run_out(&self, number: u32) -> bool {
        let reached = &self.epochs[..self.reached];
        let earlier = &reached[..reached.partition_point(|begun| begun.epoch.first_object <= number)];
        let (Some(Begun { epoch: first, .. }), Some(now)) = (earlier.last(), reached.last()) else { return false };
        let page = self.renewed.get(&(number / NUMBERS_PER_PAGE));
        let renewed = page.map_or(0, |page| page[(number % NUMBERS_PER_PAGE) as usize]);
        number.wrapping_sub(first.first_object) < first.objects
            && renewed != u16::MAX
            && now.epoch.number.saturating_sub(first.number.max(renewed.into())) >= LEASE_IN_EPOCHS
    }
}

/// More than any real trace of this size needs, so that a small forged one cannot exhaust the memory.
fn most_pages(trace: &Trace) -> u64 {
    ddst_trace::inflation_limit(trace.size() as u64) / u64::from(NUMBERS_PER_PAGE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ddst_trace::{Chunk, Header, Renewals, ThreadId, Writer};

    /// Epoch 1 leases the numbers from 100 to 149, epoch 2 those from 200 to 249, and so on.
    fn leases(renewals: &[(u32, u32)]) -> Leases {
        let mut writer = Writer::new(Vec::new()).unwrap();
        writer.write(&Chunk::Header(Header::default())).unwrap();
        for number in 1..=6 {
            let epoch = Epoch { number, stamp: 1, first_object: 100 * number, objects: 50 };
            writer.write(&Chunk::Epoch(ThreadId(1 + number % 2), epoch)).unwrap();
        }
        for &(object, epoch) in renewals {
            writer.write(&Chunk::Renewals(Renewals::new(epoch, [object].into_iter()))).unwrap();
        }
        Leases::of(&Trace::from_bytes(writer.into_inner()).unwrap())
    }

    #[test]
    fn a_lease_runs_out_two_epochs_after_its_last_renewal() {
        let mut leases = leases(&[(101, 4), (101, 3), (102, u32::MAX)]);
        let mut runs_out_in = |number| {
            (0..=6).find(|&reached| {
                leases.reached = reached;
                leases.has_run_out(number)
            })
        };
        assert_eq!([100, 149, 200, 101].map(&mut runs_out_in), [Some(3), Some(3), Some(4), Some(6)]);
        assert_eq!([99, 150, 102, 500].map(runs_out_in), [None; 4]);
    }
}
