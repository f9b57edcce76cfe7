//! Numbered jobs on threads.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Does jobs `0..count` on up to `threads` threads, and hands each outcome to `take` on this thread, in any order.
/// The first error from `take` stops the rest.
pub(crate) fn stream<T: Send, E>(
    count: usize,
    threads: usize,
    job: impl Fn(usize, &dyn Fn(T) -> bool) + Sync,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let next = AtomicUsize::new(0);
    let (sender, receiver) = crossbeam::channel::bounded(256);
    let outcome = crossbeam::scope(|scope| {
        for _ in 0..threads.clamp(1, count.max(1)) {
            let (sender, next, job) = (sender.clone(), &next, &job);
            // Expressions and subsystems nest, so a worker needs the stack of a main thread.
            let worker = scope.builder().stack_size(8 << 20).spawn(move |_| {
                let send = |outcome| sender.send(outcome).is_ok();
                while let Some(index) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count) {
                    job(index, &send);
                }
            });
            worker.expect("the system refused a thread");
        }
        drop(sender);
        let taken = receiver.into_iter().try_for_each(&mut take);
        next.store(count, Ordering::Relaxed);
        taken
    });
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// `job` of each item, in the order of the items.
pub(crate) fn map<I: Sync, T: Send>(items: &[I], threads: usize, job: impl Fn(&I) -> T + Sync) -> Vec<T> {
    if threads <= 1 || items.len() <= 1 {
        return items.iter().map(job).collect();
    }
    let mut outcomes = Vec::with_capacity(items.len());
    let Ok(()) = stream::<_, std::convert::Infallible>(
        items.len(),
        threads,
        |index, send| _ = send((index, job(&items[index]))),
        |outcome| {
            outcomes.push(outcome);
            Ok(())
        },
    );
    outcomes.sort_by_key(|(index, _)| *index);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_order_of_the_items() {
        let items: Vec<usize> = (0..1000).collect();
        assert_eq!(map(&items, 3, |item| item * 2), items.iter().map(|item| item * 2).collect::<Vec<_>>());
    }

    #[test]
    fn an_error_stops_the_remaining_jobs() {
        let started = AtomicUsize::new(0);
        let job = |_, send: &dyn Fn(usize) -> bool| _ = send(started.fetch_add(1, Ordering::Relaxed));
        assert_eq!(stream(usize::MAX / 2, 2, job, |_| Err("disk full")), Err("disk full"));
    }
}
