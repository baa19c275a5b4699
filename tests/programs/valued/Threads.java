package valued;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Fields that threads hand over, and fields that they race for. */
public class Threads {
    static final class Tally {
        int given;
        int guarded;
        int raced;
        int answer;
    }

    public static void main(String[] args) throws Exception {
        Tally tally = new Tally();
        tally.given = 21;
        Thread[] workers = {new Thread(() -> work(tally), "first"), new Thread(() -> work(tally), "second")};
        for (Thread worker : workers) {
            worker.start();
        }
        for (Thread worker : workers) {
            worker.join();
        }
        ExecutorService pool = Executors.newSingleThreadExecutor();
        pool.submit(() -> answer(tally)).get();
        pool.shutdown();
        int raced = tally.raced;
        System.out.println(raced);
    }

    static void work(Tally tally) {
        int turns = tally.given;
        for (int turn = 0; turn < turns; turn++) {
            synchronized (tally) {
                tally.guarded++;
            }
        }
        race(tally);
    }

    static void race(Tally tally) {
        for (int turn = 0; turn < 1_000_000; turn++) tally.raced++;
    }

    static void answer(Tally tally) {
        tally.answer = 2 * tally.given;
    }
}
