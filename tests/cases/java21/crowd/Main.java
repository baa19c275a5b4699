package crowd;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Ten thousand virtual threads are alive at once, and one of them does something else. */
public class Main {
    private static final int THREADS = 10_000;

    public static void main(String[] args) {
        int usual = 3;                               //@ +usual -odd
        int odd = 5;                                 //@ -usual +odd
        int[] results = new int[THREADS];
        CountDownLatch arrived = new CountDownLatch(THREADS);
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int number = 0; number < THREADS; number++) {
                int own = number;                    //@ +usual +odd
                threads.submit(() -> {               //@ +usual +odd
                    arrived.countDown();
                    arrived.await();
                    if (own == 7_777) {
                        results[own] = odd;          //@ -usual +odd
                    } else {
                        results[own] = usual * own;  //@ +usual -odd
                    }
                    return null;
                });
            }
        }
        System.out.println(results[7_776]);          //@ ?usual
        System.out.println(results[7_777]);          //@ ?odd
    }
}
