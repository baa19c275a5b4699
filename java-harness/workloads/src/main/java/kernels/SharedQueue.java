package kernels;

/** Two producers and two consumers that contend for one monitor. */
public class SharedQueue {
    private static final int PAIRS = 2;

    private final long[] slots = new long[1024];
    private int head;
    private int length;

    public static void main(String[] args) throws InterruptedException {
        Size size = Size.of(args);
        long items = (long) size.pick(10_000, 2_000_000) * size.scale();
        SharedQueue queue = new SharedQueue();
        long[] sums = new long[PAIRS];
        Thread[] threads = new Thread[2 * PAIRS];
        for (int i = 0; i < PAIRS; i++) {
            int pair = i;
            threads[2 * i] = new Thread(() -> queue.produce(pair + 1, items), "producer-" + i);
            threads[2 * i + 1] = new Thread(() -> sums[pair] = queue.consume(items), "consumer-" + i);
        }
        for (Thread thread : threads) {
            thread.start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        // A plain sum, so that it does not matter which consumer took which item.
        long checksum = 0;
        for (long sum : sums) {
            checksum += sum;
        }
        System.out.println(checksum);
    }

    private void produce(long seed, long items) {
        long state = seed;
        for (long i = 0; i < items; i++) {
            state = state * 6364136223846793005L + 1442695040888963407L;
            put(state);
        }
    }

    private long consume(long items) {
        long sum = 0;
        for (long i = 0; i < items; i++) {
            long item = take();
            sum += item ^ (item >>> 29);
        }
        return sum;
    }

    private synchronized void put(long item) {
        while (length == slots.length) {
            await();
        }
        slots[(head + length) % slots.length] = item;
        length++;
        if (length == 1) {
            notifyAll();
        }
    }

    private synchronized long take() {
        while (length == 0) {
            await();
        }
        long item = slots[head];
        head = (head + 1) % slots.length;
        length--;
        if (length == slots.length - 1) {
            notifyAll();
        }
        return item;
    }

    private void await() {
        try {
            wait();
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }
}
