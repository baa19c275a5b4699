package recovering;

import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** Exceptions that come from another thread, and are handled. */
public class Main {
    public static void main(String[] args) throws InterruptedException {
        FutureTask<Integer> task = new FutureTask<>(() -> {
            throw new IllegalStateException();
        });
        new Thread(task).start();
        int failures = 0;
        try {
            task.get();
        } catch (ExecutionException failure) {
            failures++;
        }

        Thread sleeper = Thread.currentThread();
        boolean isImpatient = args.length == 0;
        new Thread(() -> {
            if (isImpatient) {
                sleeper.interrupt();
            }
        }).start();
        int interruptions = 0;
        try {
            Thread.sleep(60_000);
        } catch (InterruptedException interruption) {
            interruptions++;
        }
        System.out.println(failures + interruptions);
    }
}
