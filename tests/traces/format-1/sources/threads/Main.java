package threads;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Threads that share values through a monitor, a volatile field, a class initialiser and an executor. */
public class Main {
    static final Object LOCK = new Object();
    static volatile boolean ready;
    static volatile boolean beating;
    static int message;
    static int total;
    static int slot;
    static int beats;

    static class Settings {
        static int step = 3;
    }

    static synchronized void add(int amount) {
        total += amount;
    }

    static void produce() {
        message = 40 + Settings.step;
        ready = true;
        synchronized (LOCK) {
            slot = 7;
            LOCK.notifyAll();
        }
    }

    static void beat() {
        beating = true;
        while (true) {
            synchronized (LOCK) {
                beats++;
            }
        }
    }

    public static void main(String[] args) throws Exception {
        synchronized (LOCK) {
            new Thread(Main::produce, "producer").start();
            // The producer now has to wait for the monitor.
            Thread.sleep(100);
            while (slot == 0) {
                LOCK.wait();
            }
        }
        int received = ready ? message : 0;
        ExecutorService pool = Executors.newSingleThreadExecutor();
        int doubled = pool.submit(() -> received * 2).get();
        pool.shutdown();
        // The agent looks for ended threads once it knows 64.
        for (int i = 0; i < 66; i++) {
            Thread worker = new Thread(() -> add(Settings.step), "worker");
            worker.start();
            worker.join();
        }
        // Long enough for a live stream to have rounds.
        Thread.sleep(250);
        System.out.println(doubled + slot);
        System.out.println(total);
        // It still runs when the JVM shuts down.
        Thread daemon = new Thread(Main::beat, "daemon");
        daemon.setDaemon(true);
        daemon.start();
        while (!beating) {
            Thread.sleep(1);
        }
    }
}
