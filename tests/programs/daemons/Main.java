package daemons;

import java.util.concurrent.CountDownLatch;

/** Ends while two daemon threads pass a ball to and fro. The agent has many others to read between the two. */
public class Main {
    static volatile long ball;

    static void even() {
        while (true) {
            if (ball % 2 == 0) {
                ball = ball + 1;
            }
            Thread.yield();
        }
    }

    static void odd() {
        while (true) {
            if (ball % 2 == 1) {
                ball = 1 + ball;
            }
            Thread.yield();
        }
    }

    static void stir(CountDownLatch ending, CountDownLatch stirred) {
        try {
            ending.await();
            stirred.countDown();
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    static void start(Runnable work) throws InterruptedException {
        CountDownLatch running = new CountDownLatch(1);
        Thread thread = new Thread(() -> {
            running.countDown();
            work.run();
        });
        thread.setDaemon(true);
        thread.start();
        running.await();
    }

    public static void main(String[] args) throws InterruptedException {
        int shown = 6;
        start(Main::even);
        CountDownLatch ending = new CountDownLatch(1);
        CountDownLatch stirred = new CountDownLatch(300);
        for (int i = 0; i < 300; i++) {
            start(() -> stir(ending, stirred));
        }
        start(Main::odd);
        while (ball < 1000) {
            Thread.sleep(1);
        }
        ending.countDown();
        stirred.await();
        System.out.println(shown);
        if (args[0].equals("halt")) {
            Runtime.getRuntime().halt(0);
        }
    }
}
