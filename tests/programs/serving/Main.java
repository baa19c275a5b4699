package serving;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.concurrent.locks.LockSupport;

/** Serves one command a line, and waits for the next in all the ways that leave no event behind. */
public class Main {
    static final Object LOCK = new Object();
    static int total;
    static int guarded;
    static volatile boolean isPublished;
    static int published;

    static class Basket {
        int count;
    }

    /** It loads only when it is asked for, long after the code that names it has first run. */
    static class Crate extends Basket {
        static int standard = 12;
        int weight;
    }

    static class Slow {
        static int value;

        static {
            pause();
            value = 31;
        }
    }

    static void pause() {
        long end = System.nanoTime() + 450_000_000L;
        while (System.nanoTime() < end) {
            LockSupport.parkNanos(end - System.nanoTime());
        }
    }

    static Thread start(Runnable work) {
        Thread thread = new Thread(work);
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    static void writeAndRest() {
        synchronized (LOCK) {
            guarded = 21;
        }
        published = 22;
        isPublished = true;
        LockSupport.park();
    }

    static void readWhenLetIn() {
        synchronized (LOCK) {
            total = guarded + 1;
        }
    }

    static int serve(String command) throws InterruptedException {
        switch (command) {
            case "add":
                total += 5;
                break;
            case "reset":
                total = 100;
                break;
            case "crate":
                Crate crate = new Crate();
                crate.weight = Crate.standard;
                crate.count = 3;
                total = crate.weight;
                break;
            case "rest":
                start(Main::writeAndRest);
                while (!isPublished) {
                    Thread.sleep(300);
                }
                total = guarded + published;
                break;
            case "block":
                Thread reader;
                synchronized (LOCK) {
                    reader = start(Main::readWhenLetIn);
                    pause();
                    guarded = 23;
                }
                reader.join();
                break;
            default:
                start(() -> guarded = Slow.value);
                Thread.sleep(50);
                total = Slow.value * 2;
        }
        return total;
    }

    public static void main(String[] args) throws IOException, InterruptedException {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
        Basket basket = new Basket();
        for (String command = in.readLine(); command != null; command = in.readLine()) {
            basket.count = serve(command);
            Basket shown = basket;
            System.out.println(shown.count);
        }
    }
}
